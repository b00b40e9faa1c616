"""The work of scripts/benchmarks/hodgkin-huxley.lua in Brian2's C++ standalone mode.

python3 brian2_hodgkin_huxley.py SIZE TRIALS STEPS  prints the simulation's seconds, compiling excluded.
"""
import sys
import tempfile

import brian2 as b
import numpy as np

EQUATIONS = """
    current = -120*m**3*h*(v - 50) - 36*n**4*(v + 77) - 0.3*(v + 54.387) : 1
    dv/dt = (current + 2.0/size*(total - g) + pulse)/ms + 0.3*xi/sqrt(ms) : 1
    dm/dt = ((1 - m)/exprel(-(v + 40)/10) - 4*exp(-(v + 65)/18)*m)/ms : 1
    dh/dt = (0.07*exp(-(v + 65)/20)*(1 - h) - h/(1 + exp(-(v + 35)/10)))/ms : 1
    dn/dt = (0.1*(1 - n)/exprel(-(v + 55)/10) - 0.125*exp(-(v + 65)/80)*n)/ms : 1
    g = 1/(1 + exp(-v/10)) : 1 (constant over dt)
    pulse = 10*int(t > 19.995*ms and t < 21.995*ms) : 1 (shared)
    total : 1 (linked)"""


def main(size: int, trials: int, steps: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        b.set_device("cpp_standalone", directory=folder)
        b.defaultclock.dt = 0.01 * b.ms
        pools = b.NeuronGroup(trials, "total : 1")
        neurons = b.NeuronGroup(size * trials, EQUATIONS, method="euler", threshold="v > 0", refractory="v > -30")
        neurons.v, neurons.m, neurons.h, neurons.n = -65, 0.0529325, 0.5961208, 0.3176769
        neurons.total = b.linked_var(pools, "total", index=np.repeat(np.arange(trials), size))
        pooling = b.Synapses(neurons, pools, "total_post = g_pre : 1 (summed)")
        pooling.connect(j="i // size")
        spikes = b.SpikeMonitor(neurons)
        b.run(steps * b.defaultclock.dt, namespace={"size": size})
        print(f"jitter {np.std(spikes.t / b.ms):.5f}, seconds {b.device._last_run_time}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
