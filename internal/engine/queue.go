package engine

import (
	"time"

	"github.com/momidi-gw/momidi-gw/mappers"
)

// queueSize is twice what two paddles at 60 WPM can make during the longest delay.
const queueSize = 256

// edgeQueue holds edges in order until their At.
type edgeQueue struct {
	edges        []mappers.Edge
	first, count int
}

func (q *edgeQueue) allocate() { q.edges = make([]mappers.Edge, queueSize) }

func (q *edgeQueue) full() bool { return q.count == len(q.edges) }

func (q *edgeQueue) push(edge mappers.Edge) {
	q.edges[(q.first+q.count)%queueSize] = edge
	q.count++
}

func (q *edgeQueue) pop() mappers.Edge {
	edge := q.edges[q.first]
	q.first, q.count = (q.first+1)%queueSize, q.count-1
	return edge
}

func (q *edgeQueue) due() time.Duration {
	if q.count == 0 {
		return Never
	}
	return q.edges[q.first].At
}

func (q *edgeQueue) discard(keys keySet) {
	for range q.count {
		if edge := q.pop(); !keys.has(edge.Key) {
			q.push(edge)
		}
	}
}
