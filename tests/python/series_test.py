"""Series that are written and read one time after another."""

import io
import os
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mcsfb


@pytest.fixture(scope="module")
def codec(L):
    return mcsfb.Codec(L)


class Watched(io.BytesIO):
    """Counts the bytes that are read, and fails when it is told to."""

    count, fails = 0, False

    def read(self, size):
        if self.fails:
            raise OSError("the disk is gone")
        self.count += len(data := super().read(size))
        return data

    def write(self, data):
        if self.fails:
            raise OSError("the disk is full")
        return super().write(data[:100])  # An unbuffered file may take a part.


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("shape, axis", [((150,), None), ((150, 3), None), ((3, 150), 1), ((1, 150), -1)])
def test_what_is_appended_comes_back(tmp_path, codec, random, shape, axis, dtype):
    values, path = random.random((7, *shape)).astype(dtype), tmp_path / "run.mcz"
    with mcsfb.SeriesWriter(codec, path, axis=axis, max_error=0.01, times_per_chunk=3, with_graph=True) as writer:
        for one in values:
            writer.append(one)
    whole = codec.decode(path.read_bytes())
    assert (whole.shape, whole.dtype) == (values.shape, dtype)
    assert_allclose(whole.astype(float), values, rtol=0, atol=0.01)
    for arguments in [path], [codec, str(path)], [path.read_bytes()]:
        with mcsfb.SeriesReader(*arguments) as reader:
            assert (len(reader), reader.info.times_per_chunk, reader.codec.vertices) == (7, 3, 150)
            for time in 5, 0, np.int8(4), -1, 4:
                assert reader.read(time).dtype == dtype and np.array_equal(reader.read(time), whole[time])
            assert_array_equal(list(reader), whole)


def test_the_writer_and_encode_make_the_same_bytes(codec, random):
    values, file = random.random((7, 2, 150)), Watched()
    with mcsfb.SeriesWriter(codec, file, axis=1, relative_error=0.01, times_per_chunk=3) as writer:
        for one in values:
            writer.append(one)
    assert file.getvalue() == codec.encode(values, axis=2, relative_error=0.01, times_per_chunk=3)


def test_whole_chunks_are_in_the_file_before_it_is_closed(tmp_path, codec, random):
    values = random.random((5, 150))
    with mcsfb.SeriesWriter(codec, tmp_path / "run.mcz", max_error=0, times_per_chunk=2) as writer:
        for one in values:
            writer.append(one)
        with pytest.raises(mcsfb.Error, match="salvage"):
            mcsfb.SeriesReader(codec, tmp_path / "run.mcz")
        with mcsfb.SeriesReader(codec, tmp_path / "run.mcz", salvage=True) as reader:
            assert_array_equal(list(reader), values[:4])


def test_one_time_reads_one_chunk_of_a_stream_within_a_file(codec, random):
    values = random.random((100, 150))
    data = codec.encode(values, axis=1, max_error=0, times_per_chunk=10)
    file = Watched(b"before" + data)
    file.seek(6)
    with mcsfb.SeriesReader(codec, file) as reader:
        assert_array_equal(reader.read(55), values[55])
        assert 0.05 < file.count / len(data) < 0.15
        file.fails = True
        with pytest.raises(OSError, match="the disk is gone"):
            reader.read(5)
        file.fails = False
        with ThreadPoolExecutor(4) as pool:
            assert_array_equal(list(pool.map(reader.read, range(100))), values)
    assert not file.closed


def test_a_series_goes_through_a_pipe(codec, F):
    source, sink = os.pipe()
    with open(sink, "wb") as file, mcsfb.SeriesWriter(codec, file, max_error=0) as writer:
        writer.append(F)
    with open(source, "rb") as file:
        assert_array_equal(list(mcsfb.SeriesReader(codec, file)), [F])


def test_ctrl_c_at_the_end_of_a_chunk_loses_nothing(codec, f):
    def interrupt(frame, event, function):
        if event == "c_return" and function.__name__ == "append":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        with mcsfb.SeriesWriter(codec, file := io.BytesIO(), max_error=0, times_per_chunk=2) as writer:
            writer.append(f)
            sys.setprofile(interrupt)
            writer.append(-f)
    assert_array_equal(codec.decode(file.getvalue()), [f, -f])


def test_a_refused_time_leaves_the_writer_whole(codec, f):
    file = io.BytesIO()
    with mcsfb.SeriesWriter(codec, file, max_error=0) as writer:
        with pytest.raises(mcsfb.Error, match="axis=1"):
            writer.append([f, f])
        writer.append(f)
        for bad, cause in (f[1:], "149"), (f.astype(np.float32), "float32"), (f + 0j, "complex"), ([f], "shape"):
            with pytest.raises(mcsfb.Error, match=cause):
                writer.append(bad)
        writer.append(np.ma.masked_greater(f, 1))
    assert_array_equal(codec.decode(file.getvalue()), [f, np.where(f > 1, np.nan, f)])
    writer.close()
    with pytest.raises(mcsfb.Error, match="closed"):
        writer.append(f)


def test_a_failed_write_ends_the_series(codec, f):
    file = Watched()
    with mcsfb.SeriesWriter(codec, file, max_error=0, times_per_chunk=1) as writer:
        writer.append(f)
        file.fails = True
        with pytest.raises(OSError, match="the disk is full"):
            writer.append(f)
        file.fails = False
        with pytest.raises(mcsfb.Error, match="has failed"):
            writer.append(f)
    assert_array_equal(codec.decode(file.getvalue(), salvage=True), [f])


def test_the_writer_warns_once_of_a_fill_value(codec, f):
    with pytest.warns(mcsfb.InputWarning, match="fill_values") as caught:
        with mcsfb.SeriesWriter(codec, io.BytesIO(), relative_error=0.01) as writer:
            for one in f, np.where(f > 1, -9999, f), np.where(f > 1, -9999, f):
                writer.append(one)
    assert len(caught) == 1


def test_bad_options_do_not_overwrite_a_file(tmp_path, codec):
    (path := tmp_path / "run.mcz").write_bytes(b"precious")
    for options in {}, {"max_error": -1}, {"max_error": 1, "nmse": 1}:
        with pytest.raises(mcsfb.Error):
            mcsfb.SeriesWriter(codec, path, **options)
    assert path.read_bytes() == b"precious"


def test_what_a_reader_refuses(codec, F):
    data = codec.encode(F, max_error=0.1)
    for arguments, cause in [([data], "graph"), ([mcsfb.Codec(mcsfb.grid_graph(10, 15)), data], "wrong graph"),
                             ([codec, b""], None), ([codec, io.StringIO()], "text")]:
        with pytest.raises(mcsfb.Error, match=cause):
            mcsfb.SeriesReader(*arguments)
    with mcsfb.SeriesReader(codec, data) as reader:
        for time in 3, -4:
            with pytest.raises(mcsfb.Error, match=f"no time {time}"):
                reader.read(time)
    with pytest.raises(mcsfb.Error, match="closed"):
        reader.read(0)
