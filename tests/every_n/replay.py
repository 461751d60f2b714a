"""Run Maxima on a certificate, by the command that peakonsym prints."""

import subprocess

from peakonsym.proof.every_n.maxima import replay_command


def run_command(command, folder):
    return subprocess.run(
        command, shell=True, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True
    )


def replay(script, folder):
    (folder / "proof.mac").write_text(script, encoding="ascii")
    return run_command(replay_command("proof.mac"), folder)


def verified(script, folder):
    """What Maxima says that it has shown."""
    result = replay(script, folder)
    assert result.returncode == 0, result.stdout
    return result.stdout.split("CERTIFICATE VERIFIED:")[1]


def failure(script, folder):
    """Where and why Maxima says that the certificate fails."""
    result = replay(script, folder)
    assert result.returncode == 1 and "VERIFIED" not in result.stdout, result.stdout
    return result.stdout.split("FAILED:")[1]


def tampered(script, old, new):
    """The script with a change in its lemmas or statements. The checker stays as it is."""
    checker, mark, rest = script.partition("/* THE LEMMAS */")
    assert old in rest
    return checker + mark + rest.replace(old, new)
