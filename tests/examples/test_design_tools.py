"""The Node client and the command line for KiCad, each run as its user would."""

import json
import os
import re
import shlex
import shutil
import subprocess

import pytest
from servers import PATIENCE_S, clean_environment, make_certificate, need, relserver


def test_the_node_client_predicts_a_bom_over_tls(examples, tmp_path, shared_db, write):
    has_packages = (examples / "node/node_modules/@grpc/grpc-js").is_dir()
    need(shutil.which("node") and has_packages, "Node.js and `npm install --prefix examples/node`")
    cert, key = make_certificate(tmp_path)
    # MIL-HDBK-217F, Appendix A: a chip resistor in GF is 0.016 fpmh, and commercial quality is 10.
    resistors = write("resistors.csv", 'Reference,Class\n"R1,R2,R3,R4,R5",res_rm\n')
    with_unknown = write("unknown.csv", "Reference,Value,FPMH\nU1,,4\nMOD1,Radio module,\n")

    with relserver(
        tmp_path, shared_db, "--tls-cert", cert, "--tls-key", key, RELPREDICT_READ_ONLY_TOKEN="t0"
    ) as server:

        def node(*args, token="t0"):
            variables = clean_environment(
                RELPREDICT_TOKEN=token, RELPREDICT_CA_FILE=str(cert), no_grpc_proxy="localhost"
            )
            address = server.address.replace("127.0.0.1", "localhost")  # Node wants a name, not an address, for TLS
            command = ["node", examples / "node/rollup.mjs", address, *args]
            done = subprocess.run(command, capture_output=True, encoding="utf-8", env=variables, timeout=PATIENCE_S)
            return done.returncode, done.stdout.strip() or done.stderr

        assert node(resistors, "GF") == (0, "MTBF 1250000 h")
        assert node(with_unknown) == (0, "MTBF at most 250000 h")
        code, message = node(resistors, "moon")
        assert (code, message.split(": ")[:2]) == (2, ["INVALID_ARGUMENT", "conditions.environment"])
        assert node(resistors, token="wrong")[1].startswith("UNAUTHENTICATED")


def test_the_command_line_for_kicad_reports_on_a_netlist(examples, tmp_path, relclient):
    project = tmp_path / "my project"
    project.mkdir()
    netlist = shutil.copy(examples / "kicad/blinker.xml", project)
    (line,) = re.findall(r"^relclient (.*%I.*)$", (examples / "kicad/README.md").read_text(encoding="utf-8"), re.M)
    args = [
        word.replace("%I", os.fspath(netlist)).replace("%O", str(project / "blinker")) for word in shlex.split(line)
    ]

    run = relclient(*args)
    assert run.code == 0, run.err
    assert "MTBF" in run.out
    assert "NE555D" in (project / "blinker-reliability.html").read_text(encoding="utf-8")

    lines = json.loads(relclient(*args, "--format", "json").out)["boards"][0]["lines"]
    fitted = {designator: line for line in lines for designator in line["designators"]}
    assert [designator for line in lines for designator in line["not_fitted_designators"]] == ["R4"]
    assert fitted["H1"]["status"] == "LINE_STATUS_NOT_ELECTRICAL"
    assert fitted["U1"]["unit_failure_rate_fpmh"] == pytest.approx(0.020)  # its FIT field
    assert fitted["R1"]["unit_failure_rate_fpmh"] == pytest.approx(0.016 * 10)
