package network_test

import (
	"context"
	"fmt"
	"log"

	"github.com/fnsim/fnsim/network"
)

// One declaration runs as a theory and as a simulation.
func Example() {
	noise := network.Noise{Strength: 0.01}
	net, err := network.New(network.Declaration{
		Clusters: []network.Cluster{
			{Name: "E", Size: 80, Noise: noise, Stimulus: []network.Stimulus{network.Pulse(0.1, 100, 10)}},
			{Name: "I", Size: 20, Noise: noise},
		},
		Coupling: [][]float64{{0.20, -0.10}, {0.15, -0.05}},
	})
	if err != nil {
		log.Fatal(err)
	}
	engine, err := network.NewEngine(network.Config{})
	if err != nil {
		log.Fatal(err)
	}
	for _, method := range []string{network.DMFFull, network.Langevin} {
		r, err := engine.Run(context.Background(), net, network.Options{Method: method, Duration: 120})
		if err != nil {
			log.Fatal(err)
		}
		firing, _ := r.Firing(1)
		fmt.Printf("%s: I fires at %.1f ± %.1f\n", method, firing.Time, firing.JitterLocal)
	}
	// Output:
	// dmf-full: I fires at 107.0 ± 0.3
	// langevin: I fires at 107.0 ± 0.3
}

// The stationary variance of dx = -k x dt + dW is 1/(2k).
func ExampleEngine_Sweep() {
	model, err := network.NewModel(network.ModelSpec{
		Equations: "dx/dt = -k*x",
		Params:    map[string]network.Value{"k": {Mean: 1}},
	})
	if err != nil {
		log.Fatal(err)
	}
	engine, err := network.NewEngine(network.Config{})
	if err != nil {
		log.Fatal(err)
	}
	rates := []float64{1, 2, 5}
	job := func(i int) (network.Job, error) {
		net, err := network.New(network.Declaration{Clusters: []network.Cluster{{
			Size: 10, Model: model, Noise: network.Noise{Strength: 1},
			Params: map[string]network.Value{"k": {Mean: rates[i]}},
		}}})
		return network.Job{Network: net, Options: network.Options{Duration: 20}}, err
	}
	err = engine.Sweep(context.Background(), len(rates), job, func(i int, r *network.Result, err error) error {
		if err != nil {
			return err
		}
		variance, err := r.At("1.gamma.x.x", 20)
		fmt.Printf("k = %v: %.4f\n", rates[i], variance)
		return err
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// k = 1: 0.5000
	// k = 2: 0.2500
	// k = 5: 0.1000
}
