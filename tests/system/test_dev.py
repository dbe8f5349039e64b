"""./dev run, which is the first thing that a newcomer tries."""
import os
import re
import shlex
import signal

import pytest

from harness import BUILD, SOURCE, Daemon, free_port, run


@pytest.mark.plain
def test_run_reserves_and_serves_until_interrupted(tmp_path):
    if BUILD != SOURCE / "build":
        pytest.skip("./dev run uses build/")
    site = tmp_path / "my site"
    command = [SOURCE / "dev", "run", site,
               "--listen", f"127.0.0.1:{free_port()}", "--https", "off"]

    for attempt in ("fresh", "again"):
        dev = Daemon(command, tmp_path / attempt, start_new_session=True)
        try:
            dev.wait_log("--help")
            assert re.search(r"Lyon .* Prague", dev.log.split("first", 1)[1])
            assert re.search(r"(?s)mode +400G.*GSNR.*margin", dev.log)
            assert "already serves" in run(*command, status=1).stderr
            suggested = re.findall(r"(?m)^  (build/lightpathctl .*)", dev.log)
            assert len(suggested) > 3
            for line in suggested:
                if not line.endswith(" map"):
                    run("env", *shlex.split(line), cwd=SOURCE)
            os.killpg(dev.pid, signal.SIGINT)
            dev.wait()
        finally:
            dev.close()
