"""Takes dislikes by person, day and shift as JSON. Prints CP-SAT's seconds, and then the optimum."""

import json
import sys
import time

from ortools.sat.python import cp_model

DAYS, SHIFTS = range(7), range(3)


def least_dislike(dislikes: list[list[list[int]]]) -> int:
    model = cp_model.CpModel()
    weeks = [[[model.new_bool_var("") for _ in SHIFTS] for _ in DAYS] for _ in dislikes]
    for week in weeks:
        model.add(sum(map(sum, week)) <= len(DAYS) - 2)
        for day in week:
            model.add_at_most_one(day)
        for today, tomorrow in zip(week, week[1:]):
            for shift in SHIFTS:
                for earlier in range(shift):
                    model.add_bool_or([~today[shift], ~tomorrow[earlier]])
    dislike = 0
    for day in DAYS:
        for shift in SHIFTS:
            working = [week[day][shift] for week in weeks]
            model.add(sum(working) == len(weeks) // 5)
            dislike += sum(own[day][shift] * works for own, works in zip(dislikes, working))
    model.minimize(dislike)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    # The proof comes from the linear relaxation, which has the clauses only at this level.
    solver.parameters.linearization_level = 2
    if solver.solve(model) != cp_model.OPTIMAL:
        sys.exit("no optimum was proved")
    return round(solver.objective_value)


start = time.process_time()
optimum = least_dislike(json.loads(sys.argv[1]))
print(f"{time.process_time() - start}\n{optimum}")
