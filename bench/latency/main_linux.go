// Command latency measures the built gateway on a real ALSA sequencer, beside a minimal C relay.
// bench/run starts it in the guest.
package main

import (
	"flag"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"time"
)

const oneOutput = "outputs: [{port: MoMIDI Plain, profile: legacy}]\n"

type scenario struct {
	name, outputs string
	keys          int
	busy, page    bool
}

var scenarios = []scenario{
	{name: "one output", outputs: oneOutput, keys: 1},
	{name: "three outputs", keys: 1},
	{name: "page open", outputs: oneOutput, keys: 1, page: true},
	{name: "16 keys", outputs: oneOutput, keys: 16},
	{name: "cores busy", outputs: oneOutput, keys: 1, busy: true},
}

var (
	edges  = flag.Int("edges", 1000, "edges for each relay")
	only   = flag.String("only", "", "run only the scenarios that this regular expression matches; the last is \"resources\"")
	others [][]string
)

func main() {
	log.SetFlags(0)
	flag.Func("relay", "add a relay, as `IN,OUT[,COMMAND]`: the ports that it reads and writes, and what starts it", func(text string) error {
		others = append(others, append(strings.SplitN(text, ",", 3), "", ""))
		return nil
	})
	flag.Parse()
	wanted := regexp.MustCompile(*only)
	fmt.Printf("%-14s %-10s %18s %18s\n", "scenario", "relay", "median µs (ratio)", "p99 µs (ratio)")
	for _, s := range scenarios {
		if wanted.MatchString(s.name) {
			s.measure()
		}
	}
	if wanted.MatchString("resources") {
		measureResources()
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func (s scenario) measure() {
	b := newBench()
	defer b.close()
	relays := []*relay{b.startBaseline(), b.startGateway(s), b.startNothing()}
	for _, other := range others {
		relays = append(relays, b.startOther(other[0], other[1], other[2]))
	}
	if s.busy {
		relays = append(relays, b.startRealTimeGateway())
		b.start(exec.Command("sh", "-c", "while :; do :; done"))
		b.start(exec.Command("sh", "-c", "while :; do :; done"))
	}
	if s.page {
		stream, err := http.Get("http://127.0.0.1:7373/api/stream")
		check(err)
		defer func() { _ = stream.Body.Close() }()
		go func() { _, _ = io.Copy(io.Discard, stream.Body) }() // until it is closed
	}

	times := b.interleave(relays)
	for i, r := range relays {
		figure := func(percent int) string {
			value := percentile(times[i], percent)
			return fmt.Sprintf("%d (%.2f)", value.Microseconds(), float64(value)/float64(percentile(times[0], percent)))
		}
		fmt.Printf("%-14s %-10s %18s %18s\n", s.name, r.name, figure(50), figure(99))
	}
}

// interleave gives each relay an edge every 30 to 60 ms, as dits at 20 to 40 WPM do, in random order.
func (b *bench) interleave(relays []*relay) [][]time.Duration {
	const warmUp = 40 // the emulator translates code on first use
	random := rand.New(rand.NewPCG(1, 2))
	var script strings.Builder
	var order []int
	for edge := range warmUp + *edges {
		for _, i := range random.Perm(len(relays)) {
			pause := time.Duration(30_000+random.IntN(30_000)) * time.Microsecond / time.Duration(len(relays))
			script.WriteString(relays[i].edges(edge, pause, 1))
			order = append(order, i)
		}
	}
	times := make([][]time.Duration, len(relays))
	for turn, taken := range b.run(script.String()) {
		if turn >= warmUp*len(relays) {
			times[order[turn]] = append(times[order[turn]], taken)
		}
	}
	return times
}

func percentile(samples []time.Duration, percent int) time.Duration {
	return slices.Sorted(slices.Values(samples))[len(samples)*percent/100]
}

func writeTemporary(text string) string {
	dir, err := os.MkdirTemp("", "bench")
	check(err)
	check(os.WriteFile(dir+"/config.yaml", []byte(text), 0o644))
	return dir + "/config.yaml"
}
