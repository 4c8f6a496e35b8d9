// Route reads a RouteRequest as JSON from each line of its input, and prints the journeys in a line.
//
//	route HOST:PORT       every address of a name, such as a headless Service's
//	route IP:PORT...      these replicas
package main

import (
	"bufio"
	"context"
	_ "embed"
	"fmt"
	"log"
	"os"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/resolver"
	"google.golang.org/grpc/resolver/manual"
	"google.golang.org/protobuf/encoding/protojson"

	ultra "route/ultra/v1"
)

const deadline = 10 * time.Second // for a call with all its retries

//go:embed service_config.json
var serviceConfig string

func connect(servers []string) (*grpc.ClientConn, error) {
	options := []grpc.DialOption{
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithDefaultServiceConfig(serviceConfig),
	}
	if len(servers) == 1 {
		return grpc.NewClient("dns:///"+servers[0], options...)
	}
	var state resolver.State
	for _, server := range servers {
		state.Addresses = append(state.Addresses, resolver.Address{Addr: server})
	}
	replicas := manual.NewBuilderWithScheme("replicas")
	replicas.InitialState(state)
	return grpc.NewClient("replicas:///ultra", append(options, grpc.WithResolvers(replicas))...)
}

func ask(router ultra.RouterServiceClient, question []byte) error {
	var request ultra.RouteRequest
	if err := protojson.Unmarshal(question, &request); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), deadline)
	defer cancel()
	response, err := router.Route(ctx, &request)
	if err != nil {
		return err
	}
	var journeys []string
	for _, journey := range response.Journeys {
		arrival := journey.Arrival.AsTime().Format(time.RFC3339)
		journeys = append(journeys, fmt.Sprintf("%d trips: %s", journey.Trips, arrival))
	}
	fmt.Println(strings.Join(journeys, ", "))
	return nil
}

func main() {
	log.SetFlags(0)
	if len(os.Args) < 2 {
		log.Fatal("usage: route HOST:PORT | IP:PORT...")
	}
	connection, err := connect(os.Args[1:])
	if err != nil {
		log.Fatal(err)
	}
	defer connection.Close()
	router := ultra.NewRouterServiceClient(connection)
	lines := bufio.NewScanner(os.Stdin)
	for lines.Scan() {
		if err := ask(router, lines.Bytes()); err != nil {
			log.Fatal(err)
		}
	}
	if err := lines.Err(); err != nil {
		log.Fatal(err)
	}
}
