"""Some QGIS installers lack scipy or pandas."""

import json
import subprocess
import sys

import pytest

from small_inputs import write_small_inputs
from toolbox import MODELS, ROOT, TOOLS

WITHOUT_PACKAGE = """
import json, os, sys
package, runs = sys.argv[1], json.loads(sys.argv[2])
sys.modules[package] = None  # importing it now fails as if it were not installed
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback
application = QgsApplication([], False, "profile")
application.initQgis()
import bvalue_maps
plugin = bvalue_maps.classFactory(None)
plugin.initProcessing()
provider, logs = application.processingRegistry().providerById("bvalue"), {}
for tool, parameters in runs.items():
    feedback = QgsProcessingFeedback()
    provider.algorithm(tool).run(parameters, QgsProcessingContext(), feedback)
    logs[tool] = feedback.textLog()
print(json.dumps([len(provider.algorithms()), logs]), flush=True)
os._exit(0)
"""


def logs_without(package, tools, folder):
    files = write_small_inputs(folder)
    (folder / "bvalue_maps").symlink_to(ROOT)
    runs = {
        tool: {"INPUT": str(files.table) if tool == "importcatalog" else files.catalog, "OUTPUT": "result"}
        for tool in tools
    }
    command = [sys.executable, "-c", WITHOUT_PACKAGE, package, json.dumps(runs)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    count, logs = json.loads(done.stdout)
    assert count == len(TOOLS + MODELS)
    return logs


@pytest.mark.parametrize(
    ("package", "tools"), [("scipy", ["map", "fmd"]), ("pandas", ["convertmagnitudes", "importcatalog"])]
)
def test_the_plugin_loads_and_tools_say_what_to_install(provider, tmp_path, package, tools):
    logs = logs_without(package, tools, tmp_path)
    for tool in tools:
        assert f"python3-{package}" in logs[tool]
        assert "Traceback" not in logs[tool]
    assert list(tmp_path.glob("result*")) == []


def test_a_map_does_not_wait_for_pandas_to_load(provider, tmp_path):
    assert "python3-pandas" not in logs_without("pandas", ["map"], tmp_path)["map"]
    assert list(tmp_path.glob("result*")) != []
