"""`tag_many`: order, laziness, failures and its threads."""

import gc
import itertools
import weakref

import pytest

from support import AWKWARD, command_line, many_texts, run_python


@pytest.mark.parametrize("threads", [None, 1, 2, 7])
def test_results_are_the_command_lines_in_order(tagger, threads):
    texts = AWKWARD + many_texts(5000) + [""] * 3000 + AWKWARD
    assert list(tagger.tag_many(iter(texts), threads=threads)) == command_line(texts)


def test_surrogates_are_as_in_tag(tagger):
    texts = ["我\ud800爱", "\udc80", "北京"]
    assert list(tagger.tag_many(texts)) == list(map(tagger.tag, texts))


def test_it_stays_finished(tagger):
    results = tagger.tag_many([])
    assert (list(results), list(results)) == ([], [])


@pytest.mark.parametrize("text", ["", "我爱北京"])
def test_it_reads_only_a_little_ahead(tagger, text):
    counter = itertools.count()
    results = tagger.tag_many((text for _ in counter), threads=2)
    assert next(counter) == 0
    assert list(itertools.islice(results, 20_000)) == [tagger.tag(text)] * 20_000
    assert next(counter) < 40_000


def test_a_failure_comes_after_the_results_before_it(tagger):
    texts = many_texts(3000)

    def source():
        yield from texts
        raise KeyError("the source's own")

    for items, exception, message in [(source(), KeyError, "own"), ([*texts, None, "我"], TypeError, "item 3000 of")]:
        results = tagger.tag_many(items, threads=2)
        assert list(itertools.islice(results, len(texts))) == list(map(tagger.tag, texts))
        with pytest.raises(exception, match=message):
            next(results)
        assert list(results) == []


def test_wrong_arguments_fail_at_the_call(tagger):
    with pytest.raises(TypeError, match="call tag"):
        tagger.tag_many("我爱北京")
    with pytest.raises(TypeError, match="not iterable"):
        tagger.tag_many(None)
    for threads in (0, -1, 5000):
        with pytest.raises(ValueError, match="threads must be from 1 to"):
            tagger.tag_many([], threads=threads)


def test_a_source_that_reads_its_own_results_is_an_error(tagger):
    def source():
        yield next(results)

    results = tagger.tag_many(source())
    with pytest.raises(RuntimeError):
        next(results)


def test_a_cycle_through_the_source_is_collected(tagger):
    class Reader:
        def texts(self):
            while True:
                yield "我爱北京"

    reader = Reader()
    reader.results = tagger.tag_many(reader.texts())
    next(reader.results)
    reference = weakref.ref(reader)
    del reader
    gc.collect()
    assert reference() is None


def test_threads_live_only_as_long_as_the_iteration():
    output = run_python("""
        import itertools, time, psutil
        threads = psutil.Process().num_threads
        def settled():
            # The system lists a thread for a moment after it is joined.
            for _ in range(1000):
                if threads() > 1:
                    time.sleep(0.01)
            return threads()

        import hanbeam
        tagger = hanbeam.Tagger()
        tagger.tag("我爱北京" * 10_000)
        print(threads())

        endless = tagger.tag_many(itertools.repeat("我爱北京"), threads=3)
        next(endless)
        print(threads())
        del endless
        print(settled())

        finished = tagger.tag_many(["我爱北京"] * 10_000, threads=3)
        print(sum(1 for _ in finished), settled())

        at_exit = tagger.tag_many(itertools.repeat("我爱北京"), threads=3)
        next(at_exit)
    """)
    assert (output.stdout.split(), output.stderr) == ([b"1", b"4", b"1", b"10000", b"1"], b"")
