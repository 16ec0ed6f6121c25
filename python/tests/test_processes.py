"""Living in someone else's process: importing, the GIL, signals, forks and pickles."""

import copy
import gzip
import importlib.metadata
import multiprocessing
import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading

import pyarrow as pa
import pytest

import hanbeam
from support import AWKWARD, PATIENCE, ROOT, command_line, many_texts, run_python

unix_only = pytest.mark.skipif(os.name != "posix", reason="it needs fork or signals")


def test_importing_prints_nothing_and_loads_no_extra():
    output = run_python("import sys, hanbeam; assert not {'pyarrow', 'pyspark', 'numpy'} & set(sys.modules)")
    assert (output.stdout, output.stderr) == (b"", b"")
    assert hanbeam.__version__ == importlib.metadata.version("hanbeam")


def test_a_missing_extra_is_named():
    output = run_python("""
        import sys, hanbeam
        sys.modules["pyarrow"] = sys.modules["pyspark"] = None
        for use in (lambda: hanbeam.Tagger().tag_arrow([]), lambda: __import__("hanbeam.spark")):
            try:
                use()
            except ImportError as error:
                print(error)
    """)
    assert b"pip install pyarrow" in output.stdout
    assert b"pip install 'pyspark" in output.stdout


@pytest.mark.parametrize("method", ["tag", "cut", "tag_many", "tag_arrow"])
def test_other_threads_run_meanwhile(tagger, method):
    text = "我爱北京。" * 10_000
    argument = {"tag_many": [text], "tag_arrow": pa.array([text])}.get(method, text)
    tagger.tag_arrow(pa.array([""]))
    gate = threading.Lock()
    ran = threading.Event()
    gate.acquire()
    other = threading.Thread(target=lambda: gate.acquire() and ran.set())
    other.start()
    interval = sys.getswitchinterval()
    # Now the other thread runs only if this one gives the GIL away.
    sys.setswitchinterval(PATIENCE)
    try:
        gate.release()
        for _ in range(200):
            if not ran.is_set():
                list(getattr(tagger, method)(argument))
        assert ran.is_set()
    finally:
        sys.setswitchinterval(interval)
        other.join()


@unix_only
@pytest.mark.parametrize(
    "call",
    [
        "tagger.tag(text)",
        "tagger.cut(text)",
        "list(tagger.tag_many([text], threads=1))",
        "list(tagger.tag_many([text] * 3, threads=2))",
        "collections.deque(tagger.tag_many(itertools.repeat('')), 0)",
        "tagger.tag_arrow(array, threads=1)",
        "tagger.tag_arrow(array, threads=2)",
    ],
)
def test_ctrl_c_stops_a_long_call(call):
    # Python would raise after the call anyway. That the call goes on from a first signal to a second, with its result
    # still unmade, shows that it looks for them itself.
    program = f"""if True:
        import collections, itertools, signal, sys, threading, time, hanbeam, pyarrow
        tagger = hanbeam.Tagger(beam=256)
        text = "研究生命的起源和发展中国家" * 3_000_000
        array = pyarrow.chunked_array([pyarrow.array([text])] * 3) if "array" in {call!r} else None
        blocks = sys.getallocatedblocks()

        def first(*_):
            signal.signal(signal.SIGINT, second)
            print("heard", flush=True)

        def second(*_):
            print("late" if sys.getallocatedblocks() > blocks + 50_000 else "early")
            raise KeyboardInterrupt

        def announce(start):
            while time.process_time() < start + 0.5:
                time.sleep(0.02)
            print("busy", flush=True)

        signal.signal(signal.SIGINT, first)
        threading.Thread(target=announce, args=[time.process_time()]).start()
        try:
            {call}
        except KeyboardInterrupt:
            print(*tagger.cut("我爱北京"))
    """
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, encoding="utf-8") as child:
        watchdog = threading.Timer(PATIENCE, child.kill)
        watchdog.start()
        try:
            for cue in ("busy\n", "heard\n"):
                assert child.stdout.readline() == cue
                child.send_signal(signal.SIGINT)
            assert (child.stdout.read(), child.wait()) == ("early\n我 爱 北京\n", 0)
        finally:
            watchdog.cancel()
            child.kill()


@unix_only
def test_a_signal_handler_may_tag_in_the_middle_of_a_call():
    output = run_python("""
        import signal, hanbeam
        tagger = hanbeam.Tagger()
        calls = []
        text = "北京 " * 10_000
        signal.signal(signal.SIGALRM, lambda *_: calls.append(tagger.cut("我爱北京")))
        signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
        while len(calls) < 20:
            calls.clear()
            text *= 2
            words = tagger.cut(text)
        signal.setitimer(signal.ITIMER_REAL, 0)
        print(words == text.split(), all(call == ["我", "爱", "北京"] for call in calls))
    """)
    assert output.stdout == b"True True\n"


def test_an_interrupt_in_the_source_is_raised_at_once_and_loses_nothing(tagger):
    def interrupt_once(text):
        if text is None:
            raise KeyboardInterrupt
        return text

    texts = many_texts(100)
    results = tagger.tag_many(map(interrupt_once, [*texts[:50], None, *texts[50:]]))
    with pytest.raises(KeyboardInterrupt):
        next(results)
    assert list(results) == command_line(texts)


@unix_only
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("goes_on", [True, False])
def test_a_fork_in_the_middle_of_tag_many(tagger, goes_on):
    texts = many_texts(10_000)
    expected = command_line(texts)
    holder = [tagger.tag_many(texts, threads=3)]
    assert next(holder[0]) == expected[0]

    def in_child():
        results = holder.pop()
        assert not goes_on or list(results) == expected[1:]
        del results
        assert list(tagger.tag_many(texts, threads=2)) == expected

    child = multiprocessing.get_context("fork").Process(target=in_child)
    child.start()
    child.join(PATIENCE)
    child.kill()
    assert child.exitcode == 0
    assert list(holder[0]) == expected[1:]


def test_a_pickle_needs_no_files(model, dictionary, tmp_path):
    expected = command_line(AWKWARD, "-m", model, "--dict", dictionary, "--join-names", "--beam", "2")
    own = shutil.copy(model, tmp_path / "own.hbm")
    tagger = hanbeam.Tagger(own, [dictionary], join_names=True, beam=2)
    own.unlink()
    dictionary.unlink()
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.map(copy.deepcopy(tagger).tag, AWKWARD) == expected


def test_a_pickle_changes_only_with_what_the_tagger_does(dictionary):
    before = pickle.dumps(hanbeam.Tagger(dicts=[dictionary]))
    assert len(before) < 2000
    assert pickle.dumps(hanbeam.Tagger(dicts=[dictionary])) == before
    dictionary.write_text("月光酒\n", "utf-8")
    assert pickle.dumps(hanbeam.Tagger(dicts=[dictionary])) != before


def test_a_pickle_of_the_first_release_still_loads(dictionary, tmp_path):
    # Release 0.1 wrote it, from the model, the dictionary and the options below. Never write it again.
    tagger = pickle.loads(gzip.decompress((ROOT / "tests/data/v1.pickle.gz").read_bytes()))
    model = tmp_path / "v1-paper.hbm"
    model.write_bytes(gzip.decompress((ROOT / "tests/data/v1-paper.hbm.gz").read_bytes()))
    flags = ["--dict-format", "jieba", "--dict-mode", "prefer", "--beam", "2", "--join-names"]
    assert list(map(tagger.tag, AWKWARD)) == command_line(AWKWARD, "-m", model, "--dict", dictionary, *flags)
    assert repr(tagger) == "<hanbeam.Tagger model='v1-paper.hbm' dicts=['words.txt']>"


def test_a_pickle_of_an_earlier_built_in_model_loads_with_a_warning(dictionary):
    # Release 0.1 wrote it: a tagger with this dictionary, and its tokens of 我爱北京. Never write it again.
    with pytest.warns(UserWarning, match="the built-in model pku has changed since"):
        tagger, tokens = pickle.loads((ROOT / "tests/data/v1-built-in.pickle").read_bytes())
    assert list(map(tagger.tag, AWKWARD)) == command_line(AWKWARD, "--dict", dictionary)
    assert tokens[2]._asdict() == {"word": "北京", "tag": "ns", "start": 2, "end": 4}
