{{/*
Helm reads `--set image.tag=3` or `port: 9090` as a number, where Kubernetes wants a text. This gives it back.
toJson keeps a large number from turning into 1e+06.
*/}}
{{- define "ultra.text" -}}
{{ if kindIs "string" . }}{{ . }}{{ else if not (kindIs "invalid" .) }}{{ toJson . }}{{ end }}
{{- end }}

{{/* A map of labels or annotations, as YAML in which each value is a text. */}}
{{- define "ultra.texts" -}}
{{- $texts := dict }}
{{- range $name, $value := . }}
  {{- $_ := set $texts $name (include "ultra.text" $value) }}
{{- end }}
{{- toYaml $texts }}
{{- end }}

{{/* Ends the name of a Job or Pod, whose spec cannot be changed: another spec makes another object. */}}
{{- define "ultra.suffix" -}}
{{ sha256sum . | trunc 8 }}
{{- end }}
