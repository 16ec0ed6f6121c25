// Users' text goes into the page only through `element` and `textContent`, never as markup.

const SURE = 0.8;
// More would make the page slow. The daemon itself takes far more.
const MAX_CHARACTERS = 20000;
// Other readings are sought among so many analyses of the word with so many words on each side.
const ANALYSES = 60;
const CONTEXT_WORDS = 10;
const MAX_READINGS = 6;

const byId = (id) => document.getElementById(id);
let models = [];
// They count the requests, so that a late reply cannot replace a newer one.
let taggings = 0;
let choices = 0;

function element(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

function say(message, isError = false) {
  byId("message").textContent = message;
  byId("message").classList.toggle("error", isError);
}

async function call(path, request) {
  const token = byId("token").value.trim();
  if (/[^!-~]/.test(token)) throw new Error("A token has only ASCII letters, digits and marks.");
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const posting = request && {
    method: "POST",
    headers: { ...headers, "Content-Type": "application/json" },
    body: JSON.stringify(request),
  };
  const response = await fetch(path, posting ?? { headers }).catch(() => {
    throw new Error("The daemon cannot be reached.");
  });
  if (response.status === 401) {
    byId("token-field").hidden = false;
    byId("token").focus();
    throw new Error(token ? "That is not the daemon's token." : "Enter the token, and press Tag.");
  }
  // A proxy's error may not be JSON.
  const reply = await response.json().catch(() => ({ error: `HTTP ${response.status}` }));
  if (reply.error) throw new Error(`The request failed: ${reply.error}`);
  return reply;
}

async function loadModels() {
  ({ models } = await call("v1/models"));
  const chosen = byId("model").value;
  const options = models.map(({ name }) => element("option", { value: name, selected: name === chosen }, name));
  byId("model").replaceChildren(...options);
}

// A word may hold spaces, so only a tag of the model's, or one in lower case, is taken from its end. A number after
// Chinese is a frequency, as in jieba's dictionaries.
function addedWords(model) {
  const isTag = (text) => /^[a-z]+$/.test(text) || model.tags.some(({ name }) => name === text);
  const withoutFrequency = (text) => text.replace(/(?<=\p{Script=Han})\s+\d+$/u, "");
  const lines = byId("words").value.split("\n").map((line) => line.trim()).filter(Boolean);
  return lines.map((line) => {
    const [, word, tag] = line.match(/^(.*\S)\s+(\S+)$/s) ?? [];
    return tag && isTag(tag) ? [withoutFrequency(word), tag] : withoutFrequency(line);
  });
}

function chosenOptions(model) {
  const options = { model: model.name, join_names: byId("join-names").checked };
  const words = addedWords(model);
  if (words.length > 0) options.words = words;
  return options;
}

async function tag() {
  const tagging = ++taggings;
  try {
    const text = byId("text").value;
    if (text.length > MAX_CHARACTERS) {
      throw new Error(`This page shows up to ${MAX_CHARACTERS.toLocaleString("en")} characters. Use curl for more.`);
    }
    await loadModels();
    const model = models.find(({ name }) => name === byId("model").value);
    const options = chosenOptions(model);
    const request = { text, ...options, sentences: true, confidence: model.has_confidence };
    const reply = await call("v1/tag", { ...request, offsets: "utf16" });
    if (tagging !== taggings) return;
    showResult({ text, options, model }, reply.tokens);
    byId("curl").textContent = curlCommand(request);
  } catch (error) {
    if (tagging !== taggings) return;
    byId("result").hidden = true;
    say(error.message, true);
  }
}

function meaningOf(model, tag) {
  const known = model.tags.find(({ name }) => name === tag);
  return known?.meaning ?? known?.upos ?? "no meaning is given";
}

const isUnsure = (token) => token.confidence < SURE;

function showResult(asked, sentences) {
  const shown = document.createDocumentFragment();
  let end = 0;
  for (const sentence of sentences) {
    for (const [index, token] of sentence.entries()) {
      const startsLine = end > 0 && asked.text.slice(end, token.start).includes("\n");
      if (startsLine) shown.append(element("span", { className: "break" }));
      shown.append(wordButton(asked, sentence, index));
      end = token.end;
    }
  }
  shown.querySelector("button")?.setAttribute("tabindex", "0");
  byId("tokens").replaceChildren(shown);
  closeDetail();

  const tokens = sentences.flat();
  const tags = [...new Set(tokens.map(({ tag }) => tag))].sort();
  const entry = (tag) =>
    element("div", {}, element("dt", { className: "tag" }, tag), element("dd", {}, meaningOf(asked.model, tag)));
  byId("legend").replaceChildren(...tags.map(entry));
  byId("result").hidden = tokens.length === 0;
  const unsure = asked.model.has_confidence ? `, ${tokens.filter(isUnsure).length} unsure` : "";
  say(tokens.length > 0 ? `${tokens.length} ${tokens.length > 1 ? "words" : "word"}${unsure}.` : "There is no text to tag.");
}

function wordButton(asked, sentence, index) {
  const token = sentence[index];
  const meaning = meaningOf(asked.model, token.tag);
  const properties = {
    className: isUnsure(token) ? "unsure" : "",
    title: meaning,
    tabIndex: -1,
    ariaLabel: `${token.word}, ${meaning}${isUnsure(token) ? ", unsure" : ""}`,
    onclick: () => showDetail(button, asked, sentence, index),
  };
  const word = element("span", { className: "word", lang: "zh" }, token.word);
  const button = element("button", properties, word, element("span", { className: "tag" }, token.tag));
  return button;
}

function closeDetail() {
  choices++;
  byId("tokens").querySelector("[aria-pressed]")?.removeAttribute("aria-pressed");
  byId("detail").hidden = true;
}

async function showDetail(button, asked, sentence, index) {
  const wasOpen = button.hasAttribute("aria-pressed");
  closeDetail();
  if (wasOpen) return;
  const choice = choices;
  const token = sentence[index];
  button.setAttribute("aria-pressed", "true");
  const readings = await describeReadings(asked, sentence, index).catch((error) => [element("p", {}, error.message)]);
  if (choice !== choices) return;
  const sureness = asked.model.has_confidence ? `, ${Math.min(99, Math.floor(100 * token.confidence))}% sure` : "";
  byId("detail").replaceChildren(
    element("h2", {}, ...spelled([token])),
    element("p", { className: "note" }, meaningOf(asked.model, token.tag) + sureness),
    ...readings,
  );
  byId("detail").hidden = false;
  button.scrollIntoView({ block: "nearest" });
}

function spelled(tokens) {
  const spell = ({ word, tag }) => [element("bdi", { lang: "zh" }, word), element("span", { className: "tag" }, `/${tag} `)];
  return tokens.flatMap(spell);
}

async function describeReadings(asked, sentence, index) {
  if (!asked.model.has_confidence) return [element("p", {}, "This model gives no other readings.")];
  const readings = await otherReadings(asked, sentence, index);
  if (readings.length === 0) return [element("p", {}, "No other reading comes close.")];
  const item = ({ tokens, score }) => {
    const odds = Number(Math.exp(-score).toPrecision(2)).toLocaleString("en");
    const title = tokens.map(({ tag }) => meaningOf(asked.model, tag)).join(" + ");
    return element("li", { title }, element("span", {}, ...spelled(tokens)), element("span", { className: "odds" }, `1 : ${odds}`));
  };
  return [element("p", {}, "Other readings, and their odds:"), element("ol", {}, ...readings.map(item))];
}

// The different ways in which the best analyses cut and tag the word's characters.
async function otherReadings({ text, options }, sentence, index) {
  const token = sentence[index];
  const context = sentence.slice(Math.max(0, index - CONTEXT_WORDS), index + CONTEXT_WORDS + 1);
  const from = context[0].start;
  const request = { ...options, text: text.slice(from, context.at(-1).end), nbest: ANALYSES, offsets: "utf16" };
  const { nbest } = await call("v1/tag", request);
  const keyOf = (tokens) => JSON.stringify(tokens.map(({ word, tag }) => [word, tag]));
  const seen = new Set([keyOf([token])]);
  const readings = [];
  for (const { score, tokens: all } of nbest) {
    const tokens = all.filter(({ start, end }) => from + start < token.end && from + end > token.start);
    if (!seen.has(keyOf(tokens))) readings.push({ tokens, score });
    seen.add(keyOf(tokens));
  }
  return readings.slice(0, MAX_READINGS);
}

// For a POSIX shell. The token stays out of it, since commands get pasted and kept.
function curlCommand(request) {
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  const lines = [`curl ${quoted(new URL("v1/tag", location).href)}`, "-H 'Content-Type: application/json'"];
  if (byId("token").value.trim()) lines.push('-H "Authorization: Bearer $HANBEAM_TOKEN"');
  lines.push(`-d ${quoted(JSON.stringify(request))}`);
  return lines.join(" \\\n  ");
}

async function copyCommand() {
  getSelection().selectAllChildren(byId("curl"));
  // Only a page on loopback or HTTPS has the newer way.
  const copying = navigator.clipboard?.writeText(byId("curl").textContent).then(() => true, () => false);
  const isCopied = (await copying) || document.execCommand("copy");
  byId("copy").textContent = isCopied ? "Copied" : "Selected: copy it";
  setTimeout(() => (byId("copy").textContent = "Copy"), 2000);
}

// The words are one stop for Tab, however many they are.
function moveAmongWords(event) {
  const buttons = [...byId("tokens").querySelectorAll("button")];
  const at = buttons.indexOf(event.target);
  const moves = { ArrowLeft: at - 1, ArrowUp: at - 1, ArrowRight: at + 1, ArrowDown: at + 1, Home: 0, End: -1 };
  if (event.key === "Escape") closeDetail();
  if (!(event.key in moves) || event.altKey || event.metaKey) return;
  event.preventDefault();
  buttons.at(moves[event.key] % buttons.length).focus();
}

byId("tokens").addEventListener("keydown", moveAmongWords);
byId("tokens").addEventListener("focusin", ({ target }) => {
  byId("tokens").querySelector('[tabindex="0"]').tabIndex = -1;
  target.tabIndex = 0;
});
byId("form").addEventListener("submit", (event) => {
  event.preventDefault();
  tag();
});
byId("form").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && !event.isComposing) tag();
});
byId("model").addEventListener("change", tag);
byId("join-names").addEventListener("change", tag);
byId("copy").addEventListener("click", copyCommand);
tag();
