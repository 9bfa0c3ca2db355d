"""From a filtered complex to its holes and their bars."""

from ._bars import Bars
from ._tree import Tree, grow
