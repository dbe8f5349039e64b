"""Help, the manual page and completion agree with the program's tables."""
import re
import shlex

import pytest

from harness import SOURCE, program, run
from harness.networks import network

MANUAL = (SOURCE / "docs/man/lightpathctl.1").read_text()


def help_of(*command):
    return run("lightpathctl", *command, "--help").stdout


def flags_in_help(text):
    return set(re.findall(r"^  (?:-\w, )?--([\w-]+)", text, re.M))


def section(heading):
    return next(text for text in re.split(r"\n\.S[hs] ", MANUAL)
                if text.startswith(f"{heading}\n"))


def flags_in_manual(heading):
    return set(re.findall(r"^\.It (?:Fl \w , )?Fl -([\w-]+)",
                          section(heading), re.M))


@pytest.fixture(scope="module")
def usages():
    """Each command with its operands, as in "link set LINK STATE"."""
    table = help_of().split("Commands:\n")[1].split("\n\n")[0]
    return re.findall(r"^  (\S+(?: \S+)*)", table, re.M)


def words_of(usage):
    return re.match(r"[a-z -]+", usage)[0].split()


def complete(*words):
    """What bash offers for the last word."""
    script = """
        . /usr/share/bash-completion/bash_completion; . "$1"; shift
        COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)) COMP_LINE="$*"
        COMP_POINT=${#COMP_LINE}
        _lightpathctl "$1"; printf '%s\\n' "${COMPREPLY[@]}"
    """
    done = run("bash", "-c", script, "bash",
               SOURCE / "tools/ctl/completion.bash", program("lightpathctl"),
               *words)
    return set(done.stdout.splitlines()) - {""}


def test_the_manual_has_every_command_and_option_and_no_other(usages):
    assert re.findall(r"^\.Ss (.*)", MANUAL, re.M) == usages
    common = flags_in_manual("COMMON OPTIONS")
    assert common == flags_in_help(help_of())

    shared = {name: flags_in_manual(f"{name} OPTIONS")
              for name in ("REQUEST", "IMPORT")}
    assert shared["REQUEST"] == flags_in_help(help_of("reserve")) - common
    assert shared["IMPORT"] == flags_in_help(help_of("convert")) - common
    for usage in usages:
        own = flags_in_help(help_of(*words_of(usage))) - common
        for name, flags in shared.items():
            if f".Sx {name} OPTIONS" in section(usage):
                own -= flags
        assert own == flags_in_manual(usage), usage


@pytest.mark.plain
def test_each_example_in_help_parses(usages):
    for usage in usages:
        examples = help_of(*words_of(usage)).split("Examples:\n")[1]
        for line in examples.splitlines():
            words = shlex.split(re.split(" [<>|]", line)[0])
            assert usage in run(*words, "--help").stdout


@pytest.mark.plain
def test_completion_of_commands_and_options(usages):
    assert complete("") == {words_of(usage)[0] for usage in usages}
    assert complete("link", "") == {"set"}
    assert complete("modify", "--") == {
        f"--{flag}" for flag in flags_in_help(help_of("modify"))}
    assert complete("link", "set", "A-B", "d") == {"down", "draining"}
    assert complete("compute", "--algorithm", "il") == {"ilp", "ilp-original"}
    assert complete("call", "link.") == {"link.get", "link.list", "link.set"}
    assert str(SOURCE / "dev") in complete("convert", str(SOURCE / "de"))


def test_completion_of_names(make_site):
    site = make_site(network("Lyon-Linz Linz-Paris"))
    site.start()
    for name in "svc $(false)", "svc-2", "other":
        site.ctl("reserve", "Lyon", "Linz", "--name", name)
    here = "-d", site.dir
    assert complete(*here, "reserve", "Paris", "L") == {"Lyon", "Linz"}
    assert complete(*here, "links", "Ly") == {"Lyon-Linz"}
    assert complete(*here, "release", "other", "sv") == {
        r"svc\ \$\(false\)", "svc-2"}
    assert complete(*here, "show", '"sv') == {"svc-2"}
