// Asks a query server through Connect's generated client: in protobuf and JSON, by POST and GET, plain and with gzip.
// It takes the server's URL and a RouteRequest in JSON, and prints a line of JSON for each of the eight forms.
package main

import (
	"context"
	"encoding/json"
	"log"
	"net/http"
	"os"
	"slices"
	"time"

	"connectrpc.com/connect"
	"google.golang.org/protobuf/encoding/protojson"

	ultra "check/ultra/v1"
	"check/ultra/v1/ultraconnect"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func ask(url string, question *ultra.RouteRequest, options []connect.ClientOption) map[string]any {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	router := ultraconnect.NewRouterServiceClient(http.DefaultClient, url, options...)
	analysis := ultraconnect.NewAnalysisServiceClient(http.DefaultClient, url, options...)

	route := must(router.Route(ctx, connect.NewRequest(question))).Msg
	rows := must(analysis.Matrix(ctx, connect.NewRequest(&ultra.MatrixRequest{
		Origins:      slices.Repeat([]*ultra.Place{question.Origin}, 2),
		Destinations: slices.Repeat([]*ultra.Place{question.Destination}, 300),
		Time:         &ultra.MatrixRequest_DepartAt{DepartAt: question.GetDepartAt()},
	})))
	var matrix [][]int32
	for rows.Receive() {
		matrix = append(matrix, rows.Msg().Seconds)
	}
	must(0, rows.Err())

	elsewhere := &ultra.RouteRequest{Origin: question.Origin, Destination: question.Destination, Region: "atlantis"}
	_, refusal := router.Route(ctx, connect.NewRequest(elsewhere))
	empty := must(analysis.Matrix(ctx, connect.NewRequest(&ultra.MatrixRequest{})))
	empty.Receive()
	return map[string]any{
		"route":  json.RawMessage(must(protojson.Marshal(route))),
		"matrix": matrix,
		"errors": []string{connect.CodeOf(refusal).String(), connect.CodeOf(empty.Err()).String()},
	}
}

func main() {
	var question ultra.RouteRequest
	must(0, protojson.Unmarshal([]byte(os.Args[2]), &question))
	choices := []connect.ClientOption{connect.WithProtoJSON(), connect.WithHTTPGet(), connect.WithSendGzip()}
	for form := range 1 << len(choices) {
		var options []connect.ClientOption
		for i, option := range choices {
			if form>>i&1 == 1 {
				options = append(options, option)
			}
		}
		must(0, json.NewEncoder(os.Stdout).Encode(ask(os.Args[1], &question, options)))
	}
}
