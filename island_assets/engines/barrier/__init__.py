"""An interior-point method for long linear programs, whose time goes into one sparse factorisation a step.

PIQP orders a program of joined islands badly, and takes 3 to 7 times as long on it. HiGHS's HiPO is slower
too. Neither can stop as soon as its bound is high enough.

    method       the steps towards the optimum, and the bound that each proves
    newton       the equations of one step
    pattern      where the factors of those equations have entries
    factors      their values
"""
