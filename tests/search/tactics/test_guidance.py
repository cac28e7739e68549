from anchorproofs.search.tactics.guidance import facts_that_matter


def chosen(goal, facts, cheap):
    return facts_that_matter(tuple(facts), cheap, goal, 2_000_000)[0]


def test_the_facts_that_give_a_goal_are_picked_out_and_the_cheap_ones_preferred(goal_of):
    texts = ["E[O] <= 1", "E[O^2] <= lam*E[O]", "E[O^3] >= 0", "E[O^2] <= lam/2"]
    facts, goal = list(map(goal_of, texts)), goal_of("E[O^2] <= lam")
    assert chosen(goal, facts, cheap=3) == [0, 1]
    assert chosen(goal, facts[::-1], cheap=1) == [0]
    assert chosen(goal, facts[1:3], cheap=2) is None


def test_a_fact_that_matters_only_at_one_value_is_chosen_too(goal_of):
    facts = [goal_of("lam > 0 implies E[O] <= 1/2"), goal_of("lam == 0 implies E[O] <= 1/3")]
    assert chosen(goal_of("E[O] <= 1/2"), facts, cheap=2) == [0, 1]
