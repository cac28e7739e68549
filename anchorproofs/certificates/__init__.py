"""Making certificates. Nothing here is trusted: the checker confirms each one before it is returned."""

from anchorproofs.certificates.making import enclosure, obstacle, proof, refutation, region
from anchorproofs.certificates.translation import Certificate, NoCertificate, encloses, is_about, is_the_region

__all__ = [
    "Certificate",
    "NoCertificate",
    "encloses",
    "enclosure",
    "is_about",
    "is_the_region",
    "obstacle",
    "proof",
    "refutation",
    "region",
]
