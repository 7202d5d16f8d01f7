"""An independent check of a result."""

from fracopt._analysis.verify.api import Verification, verify

__all__ = ["Verification", "verify"]
