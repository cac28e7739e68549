"""What the symbols of a passage mean. A reader is told of each once."""

from collections.abc import Collection

# What a reader is told of a name when it is first printed.
_MEANINGS = {
    "U": r"$U \sim G$ is a participant's bliss point",
    "V": r"$V \sim G$ is an independent bliss point",
    "median": "$m_G$ is the midpoint of the medians of $G$",
    "SC": r"$\mathsf{SC}(x) = \mathbb{E}\lvert x - U\rvert$ is the social cost",
    "b": r"$b_G(x) = \mathbb{E}[\operatorname{Med}(x, U, V)] - x$ is the drift",
    "distortion": r"$\mathsf{Distortion}(\cdot)$ is an outcome's expected social cost over the least social cost",
    "d_mix": r"$d_{\mathrm{mix}}(t)$ is the $W_1$ distance from stationarity after $t$ rounds, from the worst start",
    "t_mix": r"$t_{\mathrm{mix}}^{(W_1)}$ is the mixing time in $W_1$",
    "t_mix_tv": r"$t_{\mathrm{mix}}^{(\mathrm{TV})}$ is the mixing time in total variation",
    "CRootOf": r"$\operatorname{Root}(p, k)$ is the real root of the polynomial $p$ that has $k$ real roots below it",
    "lam_U": r"$\lambda_U$ is the strength of the participant at $U$",
    "lam_V": r"$\lambda_V$ is the strength of the participant at $V$",
    "lam_min": r"$\lambda_{\min}$ is the least strength in the population",
    "lam_max": r"$\lambda_{\max}$ is the greatest strength in the population",
    "O_": r"$O_t$ is the outcome $t$ rounds after the start $O_0$",
    "O_0": r"the start is $O_0 = U \sim G$",
    "Q_": r"$\mathcal{Q}_t = \lvert O_t - \tfrac{1}{2}\rvert$",
    "K": "$K$ is the transition kernel",
    "g": "$g$ is the density of $G$",
    "k_": "$k_x$ is the density of the outcome one round after $x$, apart from its atoms",
    "F_": "$F_x$ is the distribution function of a stance anchored to $x$",
    "Pi_G": r"$\Pi_G$ is the stationary distribution function with no anchoring",
    "Utilde_": r"$\widetilde{U}_x$ is the stance of the participant at $U$, anchored to $x$",
    "Vtilde_": r"$\widetilde{V}_x$ is the stance of the participant at $V$, anchored to $x$",
}
_BOTH = r"$U, V \sim G$ are independent bliss points"


class Glossary:
    """The symbols that were printed so far. A name that the user has `taken` has no meaning of the paper's."""

    def __init__(self, taken: Collection[str]) -> None:
        self.taken = frozenset(taken)
        self._meanings: dict[str, str] = {}
        self._told: set[str] = set()

    def is_free(self, name: str) -> bool:
        """Whether the user has left the name alone. One such as O_ stands for the letter with any subscript."""
        return self.taken.isdisjoint({name, name.removesuffix("_")})

    def note(self, key: str, meaning: str = "") -> None:
        """Note that a symbol was printed. With no `meaning`, the key is a name, which may be one of the paper's."""
        if meaning or (key in _MEANINGS and self.is_free(key)):
            self._meanings.setdefault(key, meaning or _MEANINGS[key])

    def news(self, opening: str = "Here") -> str:
        """A sentence on the symbols that were noted since the last one."""
        new = {key: meaning for key, meaning in self._meanings.items() if key not in self._told}
        self._told.update(new)
        if {"U", "V"} <= new.keys():
            new["U"] = _BOTH
            del new["V"]
        *others, last = new.values() or [""]
        joint = "; " if others[1:] else ", "
        return last and f"{opening} {''.join(meaning + joint for meaning in others)}{'and ' * bool(others)}{last}."
