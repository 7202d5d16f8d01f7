\ Blend one batch of fertiliser for the most crop yield per euro.
\ Variables are tonnes of each ingredient; a batch costs 1800 euros to set up.
Maximize
 yield_per_cost: (9.2 urea + 7.5 dap + 4.1 potash + 1.2 compost)
               / (410 urea + 590 dap + 350 potash + 45 compost + 1800)
Subject To
 mixer:      urea + dap + potash + compost <= 40
 nitrogen:   0.46 urea + 0.18 dap + 0.02 compost <= 7.5
 phosphate:  0.46 dap + 0.01 compost >= 2.5
 potassium:  0.60 potash + 0.015 compost >= 3
Bounds
 compost <= 12
End
