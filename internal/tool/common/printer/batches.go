package printer

import (
	"bufio"
	"cmp"
	"runtime"
	"slices"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/result"
)

// batchJob is a batch on its way to being text.
type batchJob struct {
	batch session.Batch
	text  []byte
	note  int // what format returned
	done  chan struct{}
}

// printBatches writes head and then each batch's text, in order, while the
// batches after it are formatted on other cores. noted is called with each
// number that format returns, before that text is written.
func (p *Printer) printBatches(w *bufio.Writer, set result.Set, head []byte, format func([]byte, *session.Batch) ([]byte, int), noted func(int)) (err error) {
	const mostJobs = 8
	var busy []*batchJob
	finishFirst := func() *batchJob {
		job := busy[0]
		<-job.done
		busy = busy[1:]
		noted(job.note)
		for part := range slices.Chunk(job.text, 4*bufferSize) { // A terminal may take long over one batch.
			if err = cmp.Or(err, set.Interrupted(), w.Flush()); err == nil { // An empty buffer copies no large part.
				_, err = w.Write(part)
			}
		}
		return job
	}
	var failure error
	for batch, readErr := range set.Batches {
		if failure = readErr; failure != nil {
			break
		}
		job := &batchJob{done: make(chan struct{}, 1)}
		if len(busy) > min(runtime.GOMAXPROCS(0), mostJobs) {
			job = finishFirst()
		}
		job.batch.Copy(batch)
		job.text, head, busy = append(job.text[:0], head...), nil, append(busy, job)
		go func() {
			job.text, job.note = format(job.text, &job.batch)
			job.done <- struct{}{}
		}()
		if p.Widths != nil {
			finishFirst()
		}
		if err != nil {
			break
		}
	}
	for len(busy) > 0 {
		finishFirst()
	}
	if err == nil && failure == nil {
		_, err = w.Write(head)
	}
	return cmp.Or(failure, err)
}
