"""From a filtered complex to its holes and their bars."""

from ._bars import Bars, reordered
from ._tree import Tree, grow
