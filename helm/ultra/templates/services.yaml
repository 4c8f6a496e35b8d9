{{- range $fleet := include "ultra.fleets" . | fromJsonArray }}
{{- range $headless := list false true }}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ $fleet.name }}{{ if $headless }}-headless{{ end }}
  labels: {{- include "ultra.labels" (list $ "query" $fleet) | nindent 4 }}
spec:
  {{- if $headless }}
  clusterIP: None
  {{- end }}
  selector: {{- include "ultra.selector" (list $ "query" $fleet) | nindent 4 }}
  ports:
    - name: grpc
      port: 50051
      targetPort: grpc
      appProtocol: {{ if $fleet.query.tls.secret }}https{{ else }}kubernetes.io/h2c{{ end }}
    {{- if $fleet.http.enabled }}
    - name: http
      port: 8080
      targetPort: http
      appProtocol: {{ if $fleet.query.tls.secret }}https{{ else }}http{{ end }}
    {{- end }}
    {{- /* Only here, so that each pod is scraped once. */}}
    {{- if $headless }}
    - name: metrics
      port: 9090
      targetPort: metrics
    {{- end }}
{{- end }}
{{- end }}
