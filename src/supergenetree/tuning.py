"""Settings of the process, for the command and the workflow's jobs. The API changes none."""

import gc
import os

_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def tune_process() -> None:
    """To be called before NumPy is imported.

    Families are shared among processes, so threads of linear algebra would only wait, and they do
    so busily. Trees make many objects and few cycles, so garbage need rarely be sought.
    """
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
