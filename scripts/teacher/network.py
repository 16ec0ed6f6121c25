"""The teacher: a pretrained encoder that gives each piece a place in its word and a tag."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import torch
from transformers import AutoModel, AutoTokenizer

from .corpus import Line, Token
from .pieces import Piece, Splitter

# A piece's place in its word. Its label is `place * len(tags) + tag`.
BEGIN, MIDDLE, END, SINGLE = range(4)
PLACES = 4


class Teacher(torch.nn.Module):  # type: ignore[misc]
    def __init__(self, encoder: str, layers: int, tags: list[str], bf16: bool) -> None:
        super().__init__()
        self.settings = {"encoder": encoder, "layers": layers, "tags": tags}
        self.tags = tags
        self.bf16 = bf16
        self.vocabulary = AutoTokenizer.from_pretrained(encoder).get_vocab()
        self.splitter = Splitter(self.vocabulary)
        # Dropout and the fused attention are slow on a CPU, and so short a tuning needs neither.
        self.encoder = AutoModel.from_pretrained(
            encoder,
            num_hidden_layers=layers,
            hidden_dropout_prob=0.0,
            attention_probs_dropout_prob=0.0,
            attn_implementation="eager",
        )
        width = self.encoder.config.hidden_size
        # Rare labels share what is learned of their place and of their tag.
        self.place_head = torch.nn.Linear(width, PLACES)
        self.tag_head = torch.nn.Linear(width, len(tags))
        self.label_head = torch.nn.Linear(width, PLACES * len(tags))

    @staticmethod
    def load(path: Path, bf16: bool) -> "Teacher":
        saved = torch.load(path)
        teacher = Teacher(**saved["settings"], bf16=False)
        teacher.load_state_dict(saved["weights"])
        # Only training needs the weights in full, and converting them for each batch is slow.
        teacher.to(torch.bfloat16 if bf16 else torch.float32)
        return teacher

    def save(self, path: Path, **more: Any) -> None:  # noqa: ANN401
        partial = path.with_suffix(".partial")
        torch.save({"settings": self.settings, "weights": self.state_dict(), **more}, partial)
        partial.replace(path)

    def forward(self, windows: list[list[Piece]]) -> torch.Tensor:
        """Scores by window, piece, place and tag."""
        first, last = self.vocabulary["[CLS]"], self.vocabulary["[SEP]"]
        ids = pad([[first, *(piece.id for piece in window), last] for window in windows], 0)
        with torch.autocast("cpu", torch.bfloat16, enabled=self.bf16):
            states = self.encoder(input_ids=ids, attention_mask=ids != 0).last_hidden_state[:, 1:-1]
            places = self.place_head(states).float()
            tags = self.tag_head(states).float()
            labels = self.label_head(states).float()
        return labels.unflatten(-1, (PLACES, -1)) + places.unsqueeze(-1) + tags.unsqueeze(-2)

    def label(self, texts: list[str]) -> list[Line]:
        lines = [Line(text, []) for text in texts]
        owners = [(line, window) for line in lines for window in self.splitter.windows(line.text)]
        windows = [window for _, window in owners]
        self.eval()
        with torch.inference_mode():
            for batch in batches(windows, range(len(windows)), 1024):
                chosen = [windows[index] for index in batch]
                for index, tokens in zip(batch, self._decode(chosen, self(chosen)), strict=True):
                    owners[index][0].tokens.extend(tokens)
        for line in lines:
            line.tokens.sort()
        return lines

    def _decode(self, windows: list[list[Piece]], scores: torch.Tensor) -> Iterator[list[Token]]:
        """Viterbi's search for the likeliest labels that spell words. No word spans whitespace."""
        logs = scores.flatten(-2).log_softmax(-1).view_as(scores)
        spaced = pad([[a.end != b.start for a, b in zip([w[0], *w], w, strict=False)] for w in windows], False)
        # The best score with a word just closed, and with a word of each tag still open.
        closed = torch.zeros(len(windows), 1)
        opened = torch.full((len(windows), len(self.tags)), -torch.inf)
        continues, closings = [], []
        for position in range(logs.shape[1]):
            here = logs[:, position]
            opened = opened.masked_fill(spaced[:, position, None], -torch.inf)
            begin, middle = closed + here[:, BEGIN], opened + here[:, MIDDLE]
            closed, closing = torch.cat([opened + here[:, END], closed + here[:, SINGLE]], 1).max(1, keepdim=True)
            opened = torch.maximum(begin, middle)
            continues.append(middle > begin)
            closings.append(closing)
        all_continues = torch.stack(continues, 1).numpy()
        all_closings = torch.cat(closings, 1).tolist()
        probabilities = logs.exp().numpy()

        for row, window in enumerate(windows):
            tokens: list[Token] = []
            last = len(window) - 1
            while last >= 0:
                is_single, tag = divmod(all_closings[row][last], len(self.tags))
                first = last
                if not is_single:
                    first -= 1
                    while all_continues[row, first, tag]:
                        first -= 1
                places = enumerate(word_places(last - first + 1), first)
                confidence = min(probabilities[row, position, place, tag] for position, place in places)
                tokens.append(Token(window[first].start, window[last].end, self.tags[tag], float(confidence)))
                last = first - 1
            yield tokens


def word_places(length: int) -> list[int]:
    return [SINGLE] if length == 1 else [BEGIN, *[MIDDLE] * (length - 2), END]


def pad(rows: list[list[int]], filler: int) -> torch.Tensor:
    width = max(map(len, rows))
    return torch.tensor([row + [filler] * (width - len(row)) for row in rows])


def batches(windows: list[list[Piece]], order: Iterable[int], pieces: int) -> list[list[int]]:
    """Groups the windows' indices by length, so that little of a batch is padding."""
    groups: list[list[int]] = [[]]
    for index in sorted(order, key=lambda index: len(windows[index])):
        if groups[-1] and (len(groups[-1]) + 1) * (len(windows[index]) + 2) > pieces:
            groups.append([])
        groups[-1].append(index)
    return [group for group in groups if group]
