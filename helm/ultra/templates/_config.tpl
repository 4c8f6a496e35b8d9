{{- define "ultra.storeVariables" -}}
ULTRA_STORE: {{ quote .Values.store.url }}
AWS_REGION: {{ quote .Values.store.awsRegion }}
{{- with .Values.store.endpoint }}
AWS_ENDPOINT_URL: {{ quote . }}
{{- end }}
{{- if .Values.store.instanceRole }}
ULTRA_S3_INSTANCE_ROLE: "true"
{{- end }}
{{- end }}

{{/* Refuses a header that would put a key into the ConfigMap. Takes (list REGION SOURCE). */}}
{{- define "ultra.checkHeaders" -}}
{{- $region := first . }}{{ $source := last . }}
{{- if kindIs "map" $source }}
  {{- range $name, $value := $source.headers }}
    {{- if not (or (regexMatch `\$\{\w+\}` $value) (has (lower $name) (list "accept" "referer" "user-agent"))) }}
      {{- fail (printf "regions.%s: the header %s would be kept in a ConfigMap: put its value in feeds.secret, and write ${NAME} here" $region $name) }}
    {{- end }}
  {{- end }}
{{- end }}
{{- end }}

{{/* The config file of `ultra-preprocessor serve`. */}}
{{- define "ultra.regionsFile" -}}
{{- $keys := dict "gtfs" "gtfs" "osm" "osm" "days" "days" "changeTime" "change-time" "horizon" "horizon" "maxLoss" "max-loss" "profiles" "profile" "arriveBy" "arrive-by" "publishEarly" "publish-early" "shards" "shards" "live" "live" "liveEverySeconds" "live-every" "liveMaxAgeSeconds" "live-max-age" }}
{{- $regions := dict }}
{{- range $name, $settings := .Values.regions }}
  {{- range concat $settings.gtfs ($settings.live | default list) (list ($settings.osm | default "")) }}
    {{- include "ultra.checkHeaders" (list $name .) }}
  {{- end }}
  {{- $region := dict "channel" (ternary "green" "live" ($settings.green | default false)) }}
  {{- if and $settings.green $settings.live }}
    {{- $_ := set $region "live-channel" (list "live" "green") }}
  {{- end }}
  {{- range $value, $key := $keys }}
    {{- if hasKey $settings $value }}
      {{- $_ := set $region $key (get $settings $value) }}
    {{- end }}
  {{- end }}
  {{- $_ := set $regions $name $region }}
{{- end }}
{{- toPrettyJson (dict "regions" $regions) }}
{{- end }}
