"""Forty lemmas for a follow-up to "Anchored Sequential Deliberation". `python benchmarks/lemmas.py --fresh` runs them.

A language model wrote them without seeing the search, and the list was fixed before its first run.
The search has since been improved with them in view. docs/proof-search.md has the figures from before and after.
The sketch of a proof above each is model-written too, and has had no human review.
In the sketches, M = med(x, U, V), c = (1 + lam)/2, and "Theorem n" with a whole n is from docs/anchoring.md.
"""

LEMMAS = [
    # One round, and the fixed point.
    # Efron-Stein: M is 1-Lipschitz in each of U and V.
    ("Var[X(1, x)] <= 2*(1 - lam)^2*Var[U]", {}),
    # The new outcome lies between x and each participant, so the two distances add up to |x - U|.
    ("E[abs(step(x, U, V) - U)] == SC(x) - E[abs(X(1, x) - x)]", {}),
    # SC is convex; left of x the integrand of E SC(M) - SC(x) is G^2 (1 - 2G) <= G/8; mirror on the right.
    ("E[SC(X(1, x))] <= (1 + (1 - lam)/8)*SC(x)", {}),
    # A step longer than (1 - lam) d needs both people farther than d from x.
    ("P[abs(X(1, x) - x) > (1 - lam)*d] <= P[abs(U - x) > d]^2 for d in (0, 1)", {}),
    # For each pair the outcome is affine in lam, and SC is convex.
    ("E[SC(X(1, x))] is convex in lam", {}),
    # b(theta) = 0 makes E U - theta the integral of G(1 - G) right of theta, less the one left of it.
    ("abs(theta - E[U]) <= E[abs(U - V)]/2", {}),
    # |b(median)| <= SC(median)/2, as each tail is at most 1/2; and b falls with slope at least 1/2.
    ("abs(theta - median) <= SC(median)", {}),
    # Many rounds, couplings and order.
    # A round is 1-Lipschitz, so |X_t - x| is at most the sum of t steps from x, each of mean <= (1 - lam) SC(x).
    ("E[abs(X(t, x) - x)] <= t*(1 - lam)*SC(x)", {}),
    # The slope at r is 1 with probability at most 1/2, and else lam; Cauchy-Schwarz on the gap, and induction.
    ("E[(X(t, y) - X(t, x))^2] <= ((1 + lam^2)/2)^t*(y - x)^2", {}),
    # X(1, 0) >= 0, and the remaining t rounds are monotone.
    ("P[X(t + 1, 0) <= z] <= P[X(t, 0) <= z]", {}),
    # Efron-Stein over all 2t people, with the contraction in mean square by (1 + lam^2)/2 for later rounds.
    ("Var[X(t, x)] <= 4*(1 - lam)/(1 + lam)*Var[U]", {}),
    # x -> E X(t, x) has slope in [lam^t, c^t]; write the covariance with two independent copies of O.
    ("lam^t*Var[O] <= Cov[O, X(t, O)] <= ((1 + lam)/2)^t*Var[O]", {}),
    # Stationary moments and tails.
    # E b(O) = 0 and b(x) + 3x/4 is 1/4-Lipschitz, so |b(E O)| <= E|O - E O|/4; b has slope at most -1/2.
    ("abs(m - theta) <= E[abs(O - m)]/2 where m = E[O]", {}),
    # Stationarity of x^2 makes the middle -2 (1 - lam) Cov(O, b(O)); the slope of b is in [-1, -1/2].
    ("(1 - lam)*Var[O] <= E[(step(O, U, V) - O)^2] <= 2*(1 - lam)*Var[O]", {}),
    # For convex f >= 0, Jensen and stationarity give E f(O) <= E f(med(O, U, V)) <= E f(U) + E f(V).
    ("E[(O - x)^4] <= 2*E[(U - x)^4]", {}),
    # Azuma-Hoeffding: the round k steps back moves the conditional mean within a range of (1 - lam) c^k.
    ("P[abs(O - m) >= d] <= 2*exp(-(3 + lam)*d^2/(2*(1 - lam))) for d in (0, 1] where m = E[O]", {}),
    # If the last 2n people are all at most z, iterate X' <= lam X + (1 - lam) z from X <= 1.
    ("P[O <= lam^n + (1 - lam^n)*z] >= G(z)^(2*n) for n >= 1", {}),
    # Inequality (1) in the proof of Theorem 1, with rho = 1 and G^2 + (1 - G)^2 >= 1/2.
    ("E[max(x - O, 0)] <= 2*E[max(x - max(U, V), 0)]", {}),
    # Distances and mixing.
    # The triangle inequality through mu K, and the contraction by c.
    ("W1(mu, O) <= 2/(1 - lam)*W1(mu, X(1, mu))", {}),
    # From O(lam2) the two kernels differ by (lam2 - lam1)|M - x|, and E|M - x| <= SC(x); divide by 1 - c(lam1).
    ("lam1 <= lam2 implies W1(O(lam1), O(lam2)) <= 2*(lam2 - lam1)/(1 - lam1)*E[SC(O(lam2))]", {}),
    # The two drifts differ by at most 2 W1(mu, nu), by the integral formula; each has slope at most -1/2.
    ("abs(under(mu, theta) - under(nu, theta)) <= 4*W1(mu, nu)", {}),
    # Every chain, the stationary one too, lies between those from 0 and 1; the triangle inequality through O.
    ("d_mix(t) <= E[X(t, 1)] - E[X(t, 0)] <= 2*d_mix(t)", {}),
    # All starts merge unless the t pairs' intervals overlap: probability <= 2^t/binom(2t, t) <= 2 sqrt(t)/2^t.
    ("TV(X(t, x, 0), O(0)) <= 2*sqrt(t)/2^t for t >= 1", {}),
    # Social cost, and limits in lam.
    # SC is 1-Lipschitz, W1(X(t, x), O) <= c^t E|x - O|, and the stationary distortion is at most (1 + sqrt 2)/2.
    ("E[SC(X(t, x))] <= (1 + sqrt(2))/2*SC(median) + ((1 + lam)/2)^t*max(x, 1 - x)", {}),
    # SC'' = 2g lies in [0, 4]; expand to second order at E O.
    ("0 <= E[SC(O)] - SC(E[O]) <= 2*Var[O]", {"population": "bounded(2)"}),
    # E SC(O) falls in lam, to SC(theta); SC is 1-Lipschitz, and Theorem 3(b) bounds E (O - theta)^2.
    ("SC(theta) <= E[SC(O)] <= SC(theta) + sqrt((1 - lam)/(1 + lam)*Var[U])", {}),
    # Symmetric and particular populations.
    # Half the derivative is lam (E X(1, x) - 1/2) + (1 - lam)(x - 1/2) P[x is between U and V]; both are >= 0.
    ("E[(X(1, x) - 1/2)^2] is increasing in x for x in [1/2, 1]", {"population": "symmetric"}),
    # Idle rounds aside, O = lam O' + (1 - lam) Bernoulli(r) in law; third cumulants add.
    (
        "E[(O - r)^3] == (1 - lam)^2/(1 + lam + lam^2)*r*(1 - r)*(1 - 2*r) for p in (0, 1) "
        "where r = p^2/(p^2 + (1 - p)^2)",
        {"population": "atoms(0: 1 - p, 1: p)"},
    ),
    # The chain rests with probability E 2 O (1 - O) = 1/2 - 2 Var O, and the distortion is 1 + 4 Var O.
    ("P[step(O, U, V) == O] == 1 - distortion/2", {"population": "uniform"}),
    # The last pair that agreed leaves the outcome in [0, lam] or in [1 - lam, 1].
    (
        "P[O <= 1/2] == p^2/(p^2 + (1 - p)^2) for p in (0, 1), lam in [0, 1/2)",
        {"population": "atoms(0: p, 1: 1 - p)"},
    ),
    # Other chains: each person's own strength.
    # Pair by pair, the length of the step lies between (1 - lam_max)|M - x| and (1 - lam_min)|M - x|.
    (
        "(1 - lam_max)*s <= E[abs(X(1, x) - x)] <= (1 - lam_min)*s where s = E[abs(med(x, U, V) - x)]",
        {"population": "mixed"},
    ),
    # The drift is non-negative left of theta, and x -> E X(1, x) is increasing and fixes theta.
    ("x <= theta implies x <= E[X(1, x)] <= theta", {"population": "mixed"}),
    # Both halves of b(theta_G) are at most 1/8, so |B(theta_G)| <= (lam_max - lam_min)/8; |B'| >= (1 - lam_max)/2.
    ("abs(theta - theta_G) <= (lam_max - lam_min)/(4*(1 - lam_max))", {"population": "mixed"}),
    # A round differs by at most lam_max - lam_min from one at lam_min, which contracts by (1 + lam_min)/2.
    ("W1(O, O(lam_min)) <= 2*(lam_max - lam_min)/(1 - lam_min)", {"population": "mixed"}),
    # X(1, 0) = min(A1 U, A2 V) is at least min(A1, A2) min(U, V); above, Jensen in the strengths given U and V.
    (
        "(1 - E[max(lam_U, lam_V)])*E[min(U, V)] <= E[X(1, 0)] <= (1 - E[lam_U])*E[min(U, V)]",
        {"population": "independent"},
    ),
    # Scale every 1 - L by eps: theta and independence are kept, and O tends to theta; apply Theorem 4.
    ("SC(theta) <= (1 + sqrt(2))/2*SC(median)", {"population": "independent"}),
    # Other chains: four people, with B(g) = 4g^3 - 3g^4 the chance that three or more are on one side.
    # The slope at r is 1 with probability 6 G^2 (1 - G)^2 <= 3/8, and else lam; couple with a stationary start.
    ("W1(X(t, x), O) <= ((3 + 5*lam)/8)^t*max(x, 1 - x)", {"people": 4}),
    # Flux balance gives the odds B(G)/B(1 - G), which are at most G^2/(1 - G)^2 exactly when G <= 1/2.
    ("G(z) <= 1/2 implies P[O(0) <= z] <= G(z)^2/(G(z)^2 + (1 - G(z))^2)", {"people": 4}),
    # Stationarity of (x - theta)^2: the unanchored drift has slope at most -5/8, and a step is at most 1 - lam.
    ("E[(O - theta)^2] <= 4*(1 - lam)/5", {"people": 4}),
    # The mean step is (1 - lam) times the integral of B(min(G, 1 - G)), and B(g) <= 5g/8 on [0, 1/2].
    ("E[abs(X(1, median) - median)] <= 5/8*(1 - lam)*SC(median)", {"people": 4}),
]
