{{- define "ultra.storeVariables" -}}
ULTRA_STORE: {{ quote .Values.store.url }}
AWS_REGION: {{ quote .Values.store.awsRegion }}
{{- with .Values.store.endpoint }}
AWS_ENDPOINT_URL: {{ quote . }}
{{- end }}
{{- end }}

{{/* The config file of `ultra-preprocessor serve`. */}}
{{- define "ultra.regionsFile" -}}
{{- $keys := dict "gtfs" "gtfs" "osm" "osm" "days" "days" "changeTime" "change-time" "horizon" "horizon" "maxLoss" "max-loss" "profiles" "profile" "arriveBy" "arrive-by" "shards" "shards" }}
{{- $regions := dict }}
{{- range $name, $settings := .Values.regions }}
  {{- $region := dict "channel" (ternary "green" "live" ($settings.green | default false)) }}
  {{- range $value, $key := $keys }}
    {{- if hasKey $settings $value }}
      {{- $_ := set $region $key (get $settings $value) }}
    {{- end }}
  {{- end }}
  {{- $_ := set $regions $name $region }}
{{- end }}
{{- toPrettyJson (dict "regions" $regions) }}
{{- end }}
