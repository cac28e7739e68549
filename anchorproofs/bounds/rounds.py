from anchorproofs.bounds.kernel import Kernel

Round = Kernel
