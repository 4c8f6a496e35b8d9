apiVersion: v2
name: ultra
description: A journey planner for public transport, from GTFS feeds and OpenStreetMap to a gRPC service
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.27.0-0"
