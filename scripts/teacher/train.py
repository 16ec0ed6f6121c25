"""Tunes a teacher on a gold corpus, with checkpoints to go on from."""

import logging
import random
import time
from dataclasses import dataclass
from pathlib import Path

import torch

from .corpus import Line
from .network import Teacher, batches, pad, word_places
from .pieces import Piece

NO_LABEL = -100
SECONDS_BETWEEN_CHECKPOINTS = 300
HEAD_RATE = 2e-3
WARM_UP = 0.05
# Each layer learns at this share of the rate of the one above, which keeps what the encoder knows of other text.
LAYER_DECAY = 0.9

log = logging.getLogger(__name__)


@dataclass
class Schedule:
    epochs: int
    rate: float
    batch_pieces: int
    frozen_layers: int


def train(teacher: Teacher, gold: list[Line], schedule: Schedule, output: Path) -> None:
    windows, labels = _examples(teacher, gold)
    steps = _steps(windows, schedule)
    optimizer = _optimizer(teacher, schedule)
    rates = [group["lr"] for group in optimizer.param_groups]
    checkpoint = output.with_suffix(".checkpoint")
    done = 0
    if checkpoint.exists():
        saved = torch.load(checkpoint)
        if (saved["settings"], saved["steps"]) != (teacher.settings, len(steps)):
            raise SystemExit(f"{checkpoint}: written with another corpus or other settings; remove it to start again")
        teacher.load_state_dict(saved["weights"])
        optimizer.load_state_dict(saved["optimizer"])
        done = saved["done"]

    teacher.train()
    saved_at = time.monotonic()
    for step in range(done, len(steps)):
        progress = (step + 0.5) / len(steps)
        for group, rate in zip(optimizer.param_groups, rates, strict=True):
            group["lr"] = rate * min(progress / WARM_UP, (1 - progress) / (1 - WARM_UP))
        scores = teacher([windows[index] for index in steps[step]])
        wanted = pad([labels[index] for index in steps[step]], NO_LABEL)
        loss = torch.nn.functional.cross_entropy(scores.flatten(-2).flatten(0, 1), wanted.flatten())
        loss.backward()
        torch.nn.utils.clip_grad_norm_(teacher.parameters(), 1.0)
        optimizer.step()
        optimizer.zero_grad()
        if step % 10 == 0:
            log.info("step %d of %d: loss %.3f", step, len(steps), loss.item())
        if time.monotonic() - saved_at > SECONDS_BETWEEN_CHECKPOINTS:
            teacher.save(checkpoint, optimizer=optimizer.state_dict(), done=step + 1, steps=len(steps))
            saved_at = time.monotonic()
    teacher.save(output)
    checkpoint.unlink(missing_ok=True)


def f1_scores(teacher: Teacher, gold: list[Line]) -> tuple[float, float]:
    """F1 of the words, and of the words with their tags."""
    predicted = teacher.label([line.text for line in gold])

    def f1(fields: int) -> float:
        ours, theirs = (
            {(number, *token[:fields]) for number, line in enumerate(lines) for token in line.tokens}
            for lines in (predicted, gold)
        )
        return 200 * len(ours & theirs) / (len(ours) + len(theirs))

    return f1(2), f1(3)


def _examples(teacher: Teacher, gold: list[Line]) -> tuple[list[list[Piece]], list[list[int]]]:
    tag_ids = {tag: index for index, tag in enumerate(teacher.tags)}
    windows: list[list[Piece]] = []
    labels: list[list[int]] = []
    for line in gold:
        line_windows = list(teacher.splitter.windows(line.text))
        starts = {piece.start for window in line_windows for piece in window}
        label_at: dict[int, int] = {}
        for token in line.tokens:
            inside = [start for start in range(token.start, token.end) if start in starts]
            if inside:
                for start, place in zip(inside, word_places(len(inside)), strict=True):
                    label_at[start] = place * len(tag_ids) + tag_ids[token.tag]
        windows += line_windows
        labels += [[label_at[piece.start] for piece in window] for window in line_windows]
    return windows, labels


def _steps(windows: list[list[Piece]], schedule: Schedule) -> list[list[int]]:
    generator = random.Random(0)
    steps: list[list[int]] = []
    for _ in range(schedule.epochs):
        order = generator.sample(range(len(windows)), len(windows))
        epoch = batches(windows, order, schedule.batch_pieces)
        steps += generator.sample(epoch, len(epoch))
    return steps


def _optimizer(teacher: Teacher, schedule: Schedule) -> torch.optim.AdamW:
    teacher.encoder.requires_grad_(False)
    heads = [weight for weight in teacher.parameters() if weight.requires_grad]
    groups = [{"params": heads, "lr": HEAD_RATE}]
    for depth, layer in enumerate(reversed(teacher.encoder.encoder.layer[schedule.frozen_layers :])):
        layer.requires_grad_(True)
        groups.append({"params": list(layer.parameters()), "lr": schedule.rate * LAYER_DECAY**depth})
    return torch.optim.AdamW(groups, betas=(0.9, 0.98), fused=True)
