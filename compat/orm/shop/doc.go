// Package shop holds what pldata gen makes of testdata/shop.
package shop

//go:generate sh -c "go run -C ../../.. ./cmd/pldata gen 'testdata/shop?dates=*_date' --package shop > models.go"
