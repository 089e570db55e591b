package extsort

import (
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

type record struct {
	key   string
	value uint32
}

func TestAgreesWithAStableSort(t *testing.T) {
	random, dir := rand.New(rand.NewPCG(1, 2)), t.TempDir()
	for _, budget := range []int{2 << 10, 100 << 10, 100 << 20} {
		sorter := New(dir, budget)
		for _, count := range []int{0, 1, 50, 3000} {
			for _, stem := range []int{0, 5, 13, radixDepth + 3} {
				var want, got []record
				for range count {
					key := []byte(strings.Repeat("x", stem))
					for range random.IntN(10) {
						key = append(key, "\x00\x00\xff"[random.IntN(3)])
					}
					want = append(want, record{string(key), random.Uint32()})
					if err := sorter.Add(key, want[len(want)-1].value); err != nil {
						t.Fatal(err)
					}
				}
				if spilled := sorter.file != nil; count == 3000 && spilled != (budget < 1<<20) {
					t.Errorf("budget %d: spilled is %v", budget, spilled)
				}
				slices.SortStableFunc(want, func(a, b record) int { return strings.Compare(a.key, b.key) })
				err := sorter.Drain(t.Context(), func(key []byte, value uint32) error {
					got = append(got, record{string(key), value})
					return nil
				})
				if err != nil || !slices.Equal(got, want) {
					t.Fatalf("budget %d, %d keys after %d equal bytes: wrong order, %v", budget, count, stem, err)
				}
			}
		}
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestFailures(t *testing.T) {
	fill := func(s *Sorter) (err error) {
		for i := 0; i < 10_000 && err == nil; i++ {
			err = s.Add([]byte{byte(i)}, 0)
		}
		return err
	}
	ignore := func([]byte, uint32) error { return nil }
	if err := fill(New(filepath.Join(t.TempDir(), "absent"), 1<<10)); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("without a folder: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	s := New(t.TempDir(), 64<<10)
	if err := errors.Join(fill(s), s.Drain(ctx, ignore)); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	if err := errors.Join(fill(s), s.spill(), s.file.Truncate(100), s.merge(ignore), s.Close()); !errors.Is(err, errCut) {
		t.Errorf("with a cut file: %v", err)
	}
}
