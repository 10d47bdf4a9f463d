"""An import's ratings stand in `capacity_kw` as well as in kVA or amperes, and either may be the one that is edited.

Both would hold, so raising one alone would do nothing. `imported_kva` shows which was changed.
"""

from collections.abc import Callable

import numpy as np

from gridworth.arrays import Array

RATINGS = ("capacity_kw", "capacity_kva", "capacity_amperes")
_SAME = 1e-6  # a spreadsheet may drop the last digits


def ratings_as_edited(column: Callable[[str], Array]) -> dict[str, Array]:
    """The components' ratings, from their columns as given. One that is still as imported yields to one that is not."""
    kw, kva, amperes = map(column, RATINGS)
    apparent = np.fmin(kva, np.sqrt(3) * column("voltage_kv") * amperes)
    kw_kept, apparent_kept = (np.isclose(rating, column("imported_kva"), _SAME, 0) for rating in (kw, apparent))
    kw_alone = apparent_kept & ~kw_kept
    return {
        "capacity_kw": np.where(kw_kept & ~apparent_kept, apparent, kw),
        "capacity_kva": np.where(kw_alone, np.inf, kva),
        "capacity_amperes": np.where(kw_alone, np.inf, amperes),
    }
