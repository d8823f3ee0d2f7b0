import atexit
import os
import shutil
import tempfile

for name in [name for name in os.environ if name.startswith("CABINET_")]:
    del os.environ[name]
os.environ["CABINET_DATA"] = tempfile.mkdtemp(prefix="cabinet-tests-")
atexit.register(shutil.rmtree, os.environ["CABINET_DATA"], ignore_errors=True)

from portal.data_folder import DataFolder, Mode  # noqa: E402

DataFolder(os.environ["CABINET_DATA"]).settle(Mode.SANDBOX)

from portal.settings import *  # noqa: E402, F403

# The quickest that a portal in its own processes can also check.
PASSWORD_HASHERS = ["tests.support.hashers.Quick"]
WHITENOISE_AUTOREFRESH = True
