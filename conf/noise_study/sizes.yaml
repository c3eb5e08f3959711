# @package _global_
# n facilities and n customers, as experiment=solve trains them. At 29 there are more variables
# than in OR-Library's cap71.
instances: 10
problem:
  customers: ${problem.facilities}

hydra:
  sweeper:
    params:
      ansatz: guided
      ansatz.synthesis: lean
      optimizer: natural
      simulator.noise: 0.01,0.001,0.0001
      problem.facilities: 2,3,5,7,10,14,20,29
