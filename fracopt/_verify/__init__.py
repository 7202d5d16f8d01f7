"""An independent check of a result."""

from fracopt._verify.api import Verification, verify

__all__ = ["Verification", "verify"]
