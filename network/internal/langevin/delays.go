package langevin

// remember records the outputs, at a multiple of dt.
func (b *block) remember() {
	outputs := b.past.Push()
	for m := range b.pools {
		p := &b.pools[m]
		copy(outputs[m*b.width:], p.sums[sumOutput*lanes:][:b.width])
		if p.past == nil {
			continue
		}
		own := p.past.Push()
		for row := range len(own) / lanes {
			copy(own[row*lanes:], p.row(row)[p.code.output*lanes:][:lanes])
		}
	}
}

// driveDelayed adds the links that have delays. Where one leads from a cluster
// to itself, each neuron is also told its own part of it, to leave out.
func (b *block) driveDelayed(now float64) {
	echoing := -1 // the cluster whose echoes have been cleared
	for _, link := range b.delayed {
		p := &b.pools[link.From]
		tap := b.past.Tap(now, link.Delay)
		tap.Add(b.pools[link.To].inbox[inboxDrive*lanes:][:b.width], link.Weight, link.From*b.width, p.sums[sumOutput*lanes:])
		if link.From != link.To {
			continue
		}
		tap = p.past.Tap(now, link.Delay)
		for row := range len(p.neurons) / (p.code.fields * lanes) {
			fields := p.row(row)
			echo := fields[p.code.echo*lanes:][:lanes]
			if echoing != link.From {
				clear(echo)
			}
			tap.Add(echo, link.Weight, row*lanes, fields[p.code.output*lanes:])
		}
		echoing = link.From
	}
}
