package main

import (
	"fmt"
	"log"
	"os/exec"
	"slices"
	"syscall"
	"time"

	"github.com/momidi-gw/momidi-gw/internal/clock"
	"github.com/momidi-gw/momidi-gw/internal/midi"
	"github.com/momidi-gw/momidi-gw/internal/port"
	"github.com/momidi-gw/momidi-gw/internal/port/alsa"
)

const patience = time.Minute

// bench is the keys and the listeners of one scenario, and the processes that it starts.
type bench struct {
	driver  *alsa.Driver
	conns   []port.Conn
	started []*exec.Cmd
}

func newBench() *bench {
	driver, err := alsa.Open("bench")
	check(err)
	return &bench{driver: driver}
}

func (b *bench) close() {
	for _, command := range b.started {
		_ = syscall.Kill(-command.Process.Pid, syscall.SIGTERM) // it may have ended
		_ = command.Wait()                                      // it ends by the signal
	}
	for _, conn := range b.conns {
		conn.Close()
	}
	b.driver.Close()
}

func (b *bench) start(command *exec.Cmd) int {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	check(command.Start())
	b.started = append(b.started, command)
	return command.Process.Pid
}

func (b *bench) find(name string, fits func(port.Info) bool) port.Info {
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		ports, err := b.driver.List()
		check(err)
		if i := slices.IndexFunc(ports, func(info port.Info) bool { return info.Matches(name) && fits(info) }); i >= 0 {
			return ports[i]
		}
	}
	log.Fatalf("the port %q did not appear", name)
	return port.Info{}
}

func readable(info port.Info) bool { return info.Readable }

func isRead(info port.Info) bool { return info.Listeners > 0 }

func (b *bench) keep(conn port.Conn, err error) port.Conn {
	check(err)
	b.conns = append(b.conns, conn)
	return conn
}

func (b *bench) offer(name string) port.Conn {
	return b.keep(b.driver.OpenVirtual(name, port.Write, make(arrivals)))
}

// arrival is when a note reached the listener's buffer, and when the listener read it.
type arrival struct{ delivered, read time.Duration }

type arrivals chan arrival

func (a arrivals) Receive(at time.Duration, message []byte) {
	if _, _, isNote := midi.Note(message); isNote {
		select {
		case a <- arrival{at, clock.Now()}:
		default:
		}
	}
}

func (arrivals) Lost() {}

func (arrivals) Gone() {}

type relay struct {
	name         string
	pid          int
	keys         []port.Conn
	arrivals     arrivals
	whole, alone []time.Duration
}

func (b *bench) listen(r *relay, output string) *relay {
	r.arrivals = make(arrivals, 1024)
	b.keep(b.driver.Open(b.find(output, readable), port.Read, r.arrivals))
	return r
}

func (b *bench) startBaseline() *relay {
	r := &relay{name: "C", keys: []port.Conn{b.offer("Baseline Key")}}
	r.pid = b.start(exec.Command(".build/bench/relay", b.find("Baseline Key", readable).ID))
	return b.listen(r, "C relay")
}

func (b *bench) startGateway(s scenario) *relay {
	r := &relay{name: "momidi-gw"}
	for i := range s.keys {
		r.keys = append(r.keys, b.offer(fmt.Sprintf("Gateway Key %02d", i)))
	}
	command := []string{"bin/momidi-gw", "run", "--config", writeTemporary("inputs: [{port: Gateway Key, profile: legacy}]\n" + s.outputs)}
	if s.ordinary {
		command = append([]string{"setpriv", "--bounding-set", "-sys_nice"}, command...)
	}
	r.pid = b.start(exec.Command(command[0], command[1:]...))
	b.find(fmt.Sprintf("Gateway Key %02d", s.keys-1), isRead)
	time.Sleep(time.Second) // for the rest of its start
	return b.listen(r, "MoMIDI Plain")
}

// startOther writes to the relay's input if it has one of that name, and else offers a key of that name.
func (b *bench) startOther(input, output, command string) *relay {
	r := &relay{name: output}
	key := b.offer(input)
	if command != "" {
		b.start(exec.Command("sh", "-c", command))
	}
	b.listen(r, output)
	if info := b.find(input, func(info port.Info) bool { return isRead(info) || info.Writable && info.Device != "bench" }); info.Device != "bench" {
		key = b.keep(b.driver.Open(info, port.Write, make(arrivals)))
	}
	r.keys = []port.Conn{key}
	return r
}

func edgeMessage(edge int) []byte {
	if edge%2 == 0 {
		return []byte{midi.NoteOn, 20, 127}
	}
	return []byte{midi.NoteOff, 20, 0}
}

func (r *relay) await() arrival {
	select {
	case a := <-r.arrivals:
		return a
	case <-time.After(patience):
		log.Fatalf("%s lost an edge", r.name)
		return arrival{}
	}
}

func (r *relay) time(edge int, keep bool) {
	key, message := r.keys[edge/2%len(r.keys)], edgeMessage(edge)
	sent := clock.Now()
	check(key.Send(message))
	if a := r.await(); keep {
		r.whole, r.alone = append(r.whole, a.read-sent), append(r.alone, a.delivered-sent)
	}
}
