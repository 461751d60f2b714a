import os
import tracemalloc

import pytest

from peakonsym import InputError
from peakonsym._files import check_writable, keeping_inputs, read_text, write_files
from peakonsym.proof.workers.pool import Job, run_job

TEXT = "x\tm\n–1\t2·5\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_text_reads_the_same_however_it_was_saved(tmp_path, encoding, newline):
    path = tmp_path / "saved"
    path.write_bytes(TEXT.replace("\n", newline).encode(encoding))
    assert read_text(path, 1000) == TEXT


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"x" * 101, "limit of 100 bytes"), (b"PK\3\4\0 an archive", "not text"), (None, "No such")],
)
def test_a_file_that_cannot_be_read_names_the_cause(tmp_path, content, cause):
    if content:
        (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "file", 100)


def test_a_failed_write_leaves_every_old_file_whole(tmp_path):
    old = tmp_path / "old.tex"
    old.write_text("old")
    with pytest.raises(InputError, match="Not a directory"):
        write_files({old: "new", old / "inside.py": "new"})
    assert old.read_text() == "old"
    assert list(tmp_path.iterdir()) == [old]


def test_writing_keeps_links_and_permissions(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    write_files({link: "new"})
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o640)
    assert link.is_symlink()


@pytest.mark.parametrize("name", ["input", "soft", "hard", "folder/input", "missing/../input"])
def test_an_input_is_kept_under_every_name(tmp_path, name):
    (source := tmp_path / "input").write_text("old")
    (tmp_path / "soft").symlink_to(source)
    (tmp_path / "folder").symlink_to(tmp_path)
    os.link(source, tmp_path / "hard")
    with keeping_inputs():
        read_text(source, 100)
        with pytest.raises(InputError, match="an input of this command"):
            write_files({tmp_path / "other": "new", tmp_path / name: "new"})
    assert source.read_text() == "old"
    assert not (tmp_path / "other").exists()
    with keeping_inputs():  # The next command has not read it.
        write_files({source: "new"})
    assert source.read_text() == "new"


def test_what_a_worker_reads_is_kept_too(tmp_path):
    (source := tmp_path / "input").write_text("old")
    with keeping_inputs():
        assert run_job(Job("reading", read_text, (source, 100))) == "old"
        with pytest.raises(InputError, match="an input of this command"):
            write_files({source: "new"})


def test_two_outputs_cannot_be_one_file(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "report")
    with pytest.raises(InputError, match="two outputs"):
        check_writable(tmp_path / "report", None, tmp_path / "link")


INPUTS = {
    "d.csv": "x,m\n0,1\n2,0.5\n",
    "d.svg": "x,m\n0,1\n2,0.5\n",
    "s.claims": "equation: none\nsymbols: p\nq := p^2\nq = p*p\n",
    "macros.sty": "\\newcommand{\\one}{1}\n",
    "part.inc": "\\[ 1 + 1 = 2 \\]\n",
    "paper.tex": "\\usepackage{macros}\n% peakonsym: none\n\\input{part.inc}\n",
}


@pytest.mark.parametrize(
    "command",
    [
        "solve ch --data d.csv --t 1 -o d.csv",
        *(
            pytest.param(command, marks=pytest.mark.slow)
            for command in (
                "check s.claims --junit link",
                "check paper.tex --junit part.inc",
                "check paper.tex --certificate macros.sty",
                "plot ch --data d.svg --t 0:1 --kind positions -o d.svg",
                "export s.claims --names q -o s.claims",
                "export ch --data d.csv --format c -o d.csv",
            )
        ),
    ],
)
def test_no_command_writes_over_its_input(cli, tmp_path, command):
    for name, text in INPUTS.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "link").symlink_to("s.claims")
    result = cli(*command.split())
    assert (result.returncode, "an input of this command" in result.stderr) == (2, True)
    assert {name: (tmp_path / name).read_text() for name in INPUTS} == INPUTS


def test_pieces_are_not_held_in_memory_and_a_failure_among_them_keeps_the_old_file(tmp_path):
    def pieces():
        yield from (f"{at:1000}" for at in range(5000))
        raise InputError("no more")

    (old := tmp_path / "old").write_text("old")
    tracemalloc.start()
    with pytest.raises(InputError, match="no more"):
        write_files({old: pieces()})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1_000_000
    assert (old.read_text(), [*tmp_path.iterdir()]) == ("old", [old])
