# Written by k8s/update.sh from the chart.
---
apiVersion: v1
kind: Service
metadata:
  name: ultra-default
  labels:
    app.kubernetes.io/name: ultra
    app.kubernetes.io/instance: "ultra"
    app.kubernetes.io/component: query
    ultra/region: "default"
    ultra/channel: live
spec:
  selector:
    app.kubernetes.io/name: ultra
    app.kubernetes.io/instance: "ultra"
    app.kubernetes.io/component: query
    ultra/region: "default"
    ultra/channel: live
  ports:
    - name: grpc
      port: 50051
      targetPort: grpc
      appProtocol: kubernetes.io/h2c
    - name: http
      port: 8080
      targetPort: http
      appProtocol: http
---
apiVersion: v1
kind: Service
metadata:
  name: ultra-default-headless
  labels:
    app.kubernetes.io/name: ultra
    app.kubernetes.io/instance: "ultra"
    app.kubernetes.io/component: query
    ultra/region: "default"
    ultra/channel: live
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: ultra
    app.kubernetes.io/instance: "ultra"
    app.kubernetes.io/component: query
    ultra/region: "default"
    ultra/channel: live
  ports:
    - name: grpc
      port: 50051
      targetPort: grpc
      appProtocol: kubernetes.io/h2c
    - name: http
      port: 8080
      targetPort: http
      appProtocol: http
    - name: metrics
      port: 9090
      targetPort: metrics
