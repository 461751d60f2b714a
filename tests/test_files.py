import pytest

from peakonsym import InputError
from peakonsym._files import read_text, write_files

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
