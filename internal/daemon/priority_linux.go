package daemon

import (
	"os"
	"strconv"

	"golang.org/x/sys/unix"
)

// realTimePriority is above every ordinary program, and below audio servers and interrupt threads.
const realTimePriority = 10

// raisePriority asks for real-time scheduling, and reports whether the system granted it. Any of
// the runtime's threads may be the one to read an edge, so all get it; new ones inherit it.
func raisePriority() bool {
	wanted := unix.SchedAttr{Policy: unix.SCHED_RR, Priority: realTimePriority}
	granted := false
	for range 2 { // a thread may have been born during the first pass
		threads, _ := os.ReadDir("/proc/self/task") // without it, there is nothing to raise
		for _, thread := range threads {
			if id, err := strconv.Atoi(thread.Name()); err == nil && unix.SchedSetAttr(id, &wanted, 0) == nil {
				granted = true
			}
		}
	}
	return granted
}
