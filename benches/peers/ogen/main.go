// The store's contract in ogen, with the same handlers as benches/http/src/lib.rs.
// scripts/bench.py writes `generated/`, and builds this.
package main

//go:generate go tool ogen --clean --config ogen.yml --target generated --package api ../../http/store.yaml

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"log"
	"net"
	"net/http"
	"os"

	"github.com/google/uuid"

	api "sestina/bench/ogen/generated"
)

const productCount = 10_000

func main() {
	server, err := api.NewServer(store{})
	if err != nil {
		log.Fatal(err)
	}

	address := "127.0.0.1:" + cmp.Or(os.Getenv("PORT"), "8080")
	listener, err := net.Listen("tcp", address)
	if err != nil {
		log.Fatal(err)
	}

	// The script waits for these words.
	fmt.Println("It is listening on", address)
	log.Fatal(http.Serve(listener, server))
}

type store struct{}

func (store) GetProduct(_ context.Context, params api.GetProductParams) (*api.Product, error) {
	product := quote(params.ID, params.Currency, int64(params.Quantity), params.Gift.Or(false))
	return &product, nil
}

func (store) ListProducts(_ context.Context, params api.ListProductsParams) (*api.ProductPage, error) {
	page := params.Page.Value
	size := params.Size.Value
	start := int64(page-1) * int64(size)
	end := min(start+int64(size), productCount)

	items := make([]api.Product, 0, size)
	for position := start; position < end; position++ {
		var id uuid.UUID
		binary.BigEndian.PutUint64(id[8:], uint64(position))
		items = append(items, quote(id, "EUR", position, false))
	}
	return &api.ProductPage{
		Items:      items,
		Page:       page,
		Size:       size,
		TotalCount: productCount,
		HasNext:    end < productCount,
	}, nil
}

func (store) PlaceOrder(_ context.Context, order *api.Order) (*api.Receipt, error) {
	var cents int64
	for _, line := range order.Lines {
		cents += int64(line.Quantity) * line.Cents
	}
	return &api.Receipt{Lines: int32(len(order.Lines)), Cents: cents}, nil
}

func quote(id uuid.UUID, currency string, quantity int64, isGift bool) api.Product {
	cents := quantity * 1999
	if isGift {
		cents += 250
	}
	return api.Product{
		ID:        id,
		Name:      "Stovetop kettle, two litres",
		Currency:  currency,
		Cents:     cents,
		Available: true,
	}
}
