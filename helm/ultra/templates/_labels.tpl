{{/* Both take (list ROOT COMPONENT), or (list ROOT COMPONENT FLEET). A Deployment's selector can never change. */}}
{{- define "ultra.selector" -}}
app.kubernetes.io/name: ultra
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
app.kubernetes.io/component: {{ index . 1 }}
{{- range slice . 2 }}
ultra/region: {{ .region | quote }}
ultra/channel: {{ .channel }}
{{- end }}
{{- end }}

{{- define "ultra.labels" -}}
{{- $root := first . -}}
{{ include "ultra.selector" . }}
app.kubernetes.io/managed-by: {{ $root.Release.Service }}
helm.sh/chart: {{ $root.Chart.Name }}-{{ $root.Chart.Version | replace "+" "_" }}
{{- end }}
