# Written by k8s/update.sh from the chart.
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: ultra-preprocessor
  labels:
    app.kubernetes.io/name: ultra
    app.kubernetes.io/instance: "ultra"
    app.kubernetes.io/component: preprocessor
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: ultra-default
  labels:
    app.kubernetes.io/name: ultra
    app.kubernetes.io/instance: "ultra"
    app.kubernetes.io/component: query
    ultra/region: "default"
    ultra/channel: live
