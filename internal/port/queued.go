package port

import "sync/atomic"

// Queued is what connections whose writes can block have in common: a queue, and an end that is
// reported once.
type Queued struct {
	Receiver Receiver
	queue    *queue // nil for a connection that only reads
	isGone   atomic.Bool
}

// WriteWith gives the connection its output.
func (q *Queued) WriteWith(write func(message []byte) error) { q.queue = newQueue(write, q.Fail) }

// Fail tells the receiver that the connection is gone, unless it knows.
func (q *Queued) Fail() {
	if !q.isGone.Swap(true) {
		q.Receiver.Gone()
	}
}

// Send queues whole messages.
func (q *Queued) Send(stream []byte) error {
	if q.queue == nil || q.isGone.Load() {
		return ErrGone
	}
	return q.queue.Send(stream)
}

// Shut writes what is queued, and then calls release.
func (q *Queued) Shut(release func()) {
	if q.isGone.Store(true); q.queue == nil {
		release()
	} else {
		q.queue.Close(release)
	}
}
