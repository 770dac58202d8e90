"""An interior-point method for long linear programs, whose time goes into one sparse factorisation a step.

PIQP and HiGHS's HiPO took several times as long on the planner's programs: see docs/capacity.md.

    method       the steps towards the optimum, and the bound that each proves
    newton       the equations of one step
    pattern      where the factors of those equations have entries
    factors      their values
"""
