{{- /* A Gateway refuses a GRPCRoute and an HTTPRoute that share a hostname, so all must differ. */}}
{{- $claimed := dict }}
{{- range $fleet := include "ultra.fleets" . | fromJsonArray }}
{{- $grpc := dict "kind" "GRPCRoute" "key" "hostnames" "gateways" $.Values.grpcRoute "port" 50051 }}
{{- $http := dict "kind" "HTTPRoute" "key" "httpHostnames" "gateways" $.Values.httpRoute "port" 8080 }}
{{- range $route := list $grpc $http }}
{{- with get $fleet $route.key }}
{{- range . }}
  {{- if hasKey $claimed . }}
    {{- fail (printf "regions.%s.%s: %s already leads to %s" $fleet.region $route.key . (get $claimed .)) }}
  {{- end }}
  {{- $_ := set $claimed . $fleet.region }}
{{- end }}
---
apiVersion: gateway.networking.k8s.io/v1
kind: {{ $route.kind }}
metadata:
  name: {{ $fleet.name }}
  labels: {{- include "ultra.labels" (list $ "query" $fleet) | nindent 4 }}
spec:
  parentRefs: {{- toYaml $route.gateways.parentRefs | nindent 4 }}
  hostnames: {{- toYaml . | nindent 4 }}
  rules:
    - backendRefs:
        - name: {{ $fleet.name }}
          port: {{ $route.port }}
{{- end }}
{{- end }}
{{- end }}
