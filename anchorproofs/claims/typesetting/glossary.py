"""What the symbols of a passage mean. A reader is told of each once."""

from collections.abc import Collection, Mapping

from anchorproofs.language.core.written import Use

# What a reader is told of a name, and further down of a notation, when it is first printed.
_MEANINGS = {
    "U": r"$U \sim G$ is a participant's bliss point",
    "V": r"$V \sim G$ is an independent bliss point",
    "median": "$m_G$ is the midpoint of the medians of $G$",
    "SC": r"$\mathsf{SC}(x) = \mathbb{E}\lvert x - U\rvert$ is the social cost",
    "b": r"$b_G(x) = \mathbb{E}[\operatorname{Med}(x, U, V)] - x$ is the drift",
    "distortion": r"$\mathsf{Distortion}(\cdot)$ is an outcome's expected social cost over the least one",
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
    "stance": r"$\operatorname{Anchor}(u, x)$ is the stance of the bliss point $u$, anchored to $x$",
    "quantile": r"$\operatorname{quantile}(A, p)$ is the least $p$-quantile of $A$, within its support",
    "density": r"$\operatorname{density}(A, z)$ is the density of $A$ at $z$, apart from its atoms",
    "O_inf": r"$O_\infty$ is an independent draw from the stationary law",
    "K": "$K$ is the transition kernel",
    "g": "$g$ is the density of $G$",
    "k_": "$k_x$ is the density of the outcome one round after $x$, apart from its atoms",
    "F_": "$F_x$ is the distribution function of a stance anchored to $x$",
    "Pi_G": r"$\Pi_G$ is the stationary distribution function with no anchoring",
    "Utilde_": r"$\widetilde{U}_x$ is the stance of the participant at $U$, anchored to $x$",
    "Vtilde_": r"$\widetilde{V}_x$ is the stance of the participant at $V$, anchored to $x$",
    "O at": r"$O_{\lambda', \infty}$ is the stationary outcome when everyone has the strength $\lambda'$",
    "one theta": r"$\theta_G$ is the deliberative fixed point, from which the expected move is zero",
    "own theta": r"$\theta$ is the point from which the chain's expected move is zero",
    "theta at": r"$\theta_G$ is the deliberative fixed point when everyone has one strength",
    "a chain": "$X_t(x)$ is the outcome $t$ rounds after $x$, with the same fresh participants from every start",
    "a round": "$#(x, u, v)$ is the outcome of one round from $x$ between two people with the bliss points $u$ and $v$",
    "a strength": "an argument after a semicolon is the strength that everyone then has",
    "a draw": "$Y$ with a law as its subscript is an independent draw from that law",
    "a law": r"$\pi_{\lambda, G}$ is the stationary law at the strength $\lambda$",
    "any law": r"$\mathcal{L}(\cdot)$ is the law of a random variable",
    "a quantile": "$G^{-1}(p)$ is the least $p$-quantile of $G$, within its support",
    "a population": "$[A]_{G = H}$ is the value of $A$ when the population is $H$",
    "rule": r"$\operatorname{rule}(F)$ names the chain whose next outcome from $x$ is $F$, for fresh independent "
    r"participants $U, V, U_1, \ldots$",
    "schedule": r"$\operatorname{schedule}(s)$ names the chain whose round from $t$ to $t + 1$ has the strength $s$",
    "draw": r"$\operatorname{draw}(H)$ is a fresh independent draw from $H$, and draws with one number are the same",
    "rule theta": r"$\theta$ is the point from which the rule's expected move is zero",
    "a tree": r"$\operatorname{Tree}$ lists the edges with their lengths, and then the relative masses at vertices",
    "a point": "$(a, c; s)$ is the point of the edge from $a$ to $c$ at the distance $s$ from $a$",
    "dist": r"$\operatorname{dist}$ is the distance",
    "a histogram": r"$\operatorname{Hist}$ has a constant density on each of equal bins, in the given proportions",
    "a mass": "$Z_G$ is the sum of the weights that follow it",
}
# What some of them mean on a tree, and under a rule.
ON_A_TREE = {
    "median": "$m_G$ is the middle of the points of least social cost",
    "SC": r"$\mathsf{SC}(x) = \mathbb{E}[\operatorname{dist}(x, U)]$ is the social cost",
    "diameter": r"$\mathrm{diameter}$ is the greatest distance in the tree",
    "variance": r"$\mathrm{variance} = \min_x \mathbb{E}[\operatorname{dist}(x, U)^2]$",
}
UNDER_A_RULE = {
    "O at": r"$O_{\lambda', \infty}$ is the stationary outcome with $\lambda'$ for $\lambda$ in the rule",
    "a strength": r"an argument after a semicolon takes the place of $\lambda$",
}
_BOTH = r"$U, V \sim G$ are independent bliss points"


class Glossary:
    """The symbols that were printed so far. A name that the user has `taken` has no meaning of the paper's.

    For another chain than the paper's, the meanings that are `changed` come first.
    """

    def __init__(self, taken: Collection[str], changed: Mapping[str, str]) -> None:
        self.taken, self._known = frozenset(taken), {**_MEANINGS, **changed}
        self._meanings: dict[str, str] = {}
        self._told: set[str] = set()

    def is_free(self, name: str) -> bool:
        """Whether the user has left the name alone. One such as O_ stands for the letter with any subscript."""
        return self.taken.isdisjoint({name, name.removesuffix("_")})

    def note(self, key: str, printed: str = "") -> str:
        """Note that the symbol with this key was `printed`, and return that. It stands for any # in the meaning."""
        if key in self._known and self.is_free(key):
            self._meanings.setdefault(key, self._known[key].replace("#", printed))
        return printed

    def note_a_name(self, use: Use) -> None:
        """Note a name, which may be one of the paper's."""
        if use.stem in ("O", "Q") and use.subscripts and self.is_free(use.stem) and self.is_free("O"):
            for key in ("O_inf",) if use.name in ("O_inf", "Q_inf") else ("O_", "O_0"):
                self.note(key)
        if use.stem != "O":
            self.note(use.name if use.name in self._known else f"{use.stem}_" if use.subscripts else "")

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
