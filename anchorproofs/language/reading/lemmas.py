from anchorproofs.language.reading.parser import *  # noqa: F403
