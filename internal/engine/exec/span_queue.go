package exec

import (
	"sync"

	"github.com/pldata-go/pldata/internal/engine/vec"
)

// spanQueue holds the batches of each span until the spans before it are read.
type spanQueue struct {
	mu        sync.Mutex
	changed   sync.Cond
	spans     []spanRows
	reading   int
	room      int64 // bytes that may still wait
	reserve   int64 // what room may yet grow by
	abandoned bool
	inHand    *vec.Batch
	spare     []*vec.Batch
}

type spanRows struct {
	batches []waitingBatch
	ended   bool
	err     error
}

type waitingBatch struct {
	*vec.Batch
	bytes int64
}

// roomStep is the room that a queue starts with, and gains each time that its
// reader has to wait. A slow reader has no use for more.
const roomStep = 512 << 10

func newSpanQueue(first, spans int, room int64) *spanQueue {
	q := &spanQueue{spans: make([]spanRows, spans), reading: first, reserve: room}
	q.grow()
	q.changed.L = &q.mu
	return q
}

func (q *spanQueue) grow() {
	step := min(q.reserve, roomStep)
	q.room, q.reserve = q.room+step, q.reserve-step
}

// put adds a copy of batch. It waits for room, unless the reader waits for it.
// With wide, the batch's texts may be small parts of long ones.
func (q *spanQueue) put(span int, batch *vec.Batch, wide bool) error {
	own := q.await(span)
	if own == nil {
		return errHalted
	}
	if own.Copy(batch); wide || own.Len < vec.BatchRows/16 {
		own.OwnTexts()
	}
	const vectorBytes = 160
	bytes := own.Bytes() + vectorBytes*int64(1+len(own.Columns))
	q.mu.Lock()
	defer q.mu.Unlock()
	q.spans[span].batches = append(q.spans[span].batches, waitingBatch{own, bytes})
	if q.room -= bytes; span == q.reading {
		q.changed.Broadcast()
	}
	return nil
}

// await returns a batch to fill, perhaps a zero one, or nil if the reader has left.
func (q *spanQueue) await(span int) *vec.Batch {
	const readersLead = 4
	q.mu.Lock()
	defer q.mu.Unlock()
	for !q.abandoned && q.room <= 0 && (span != q.reading || len(q.spans[span].batches) >= readersLead) {
		q.changed.Wait()
	}
	if q.abandoned {
		return nil
	}
	if last := len(q.spare) - 1; last >= 0 {
		batch := q.spare[last]
		q.spare = q.spare[:last]
		return batch
	}
	return new(vec.Batch)
}

func (q *spanQueue) end(span int, err error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.spans[span].ended, q.spans[span].err = true, err
	q.changed.Broadcast()
}

func (q *spanQueue) abandon() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.abandoned = true
	q.changed.Broadcast()
}

func (q *spanQueue) next() (*vec.Batch, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.inHand != nil {
		q.inHand.Truncate(0)
		q.spare, q.inHand = append(q.spare, q.inHand), nil
	}
	for q.reading < len(q.spans) {
		switch span := &q.spans[q.reading]; {
		case len(span.batches) > 0:
			first := span.batches[0]
			span.batches[0], span.batches = waitingBatch{}, span.batches[1:]
			q.inHand, q.room = first.Batch, q.room+first.bytes
			q.changed.Broadcast()
			return first.Batch, nil
		case span.err != nil:
			return nil, span.err
		case span.ended:
			q.reading++
			q.changed.Broadcast()
		default:
			q.grow()
			q.changed.Broadcast()
			q.changed.Wait()
		}
	}
	return nil, nil
}
