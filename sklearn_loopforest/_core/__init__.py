"""All compiled code: arrays in and out, and no scikit-learn.

The cache of machine code is keyed on this folder alone, and so on the version too.
"""

__version__ = "0.4.0"
