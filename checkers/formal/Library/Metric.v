(** * The triangle inequality, in terms of clients and facilities *)

From Okverify Require Export Library.Sums.

Section Metric.
  Context {space : metric} (lawful : is_metric space).

  Lemma between_nonnegative a b : (a < place_count space)%nat -> (b < place_count space)%nat -> 0 <= between space a b.
  Proof.
    intros has_a has_b.
    pose proof (between_triangle _ lawful a b a has_a has_b has_a).
    pose proof (between_symmetric _ lawful a b has_a has_b).
    pose proof (between_self _ lawful a has_a). lra.
  Qed.

  Let placed_client := clients_are_placed _ lawful.
  Let placed_facility := facilities_are_placed _ lawful.

  Lemma distance_nonnegative client facility :
    (client < client_count space)%nat -> (facility < facility_count space)%nat -> 0 <= distance space client facility.
  Proof. intros. apply between_nonnegative; auto. Qed.

  Lemma client_distance_nonnegative client other :
    (client < client_count space)%nat -> (other < client_count space)%nat -> 0 <= client_distance space client other.
  Proof. intros. apply between_nonnegative; auto. Qed.

  Lemma client_distance_self client : (client < client_count space)%nat -> client_distance space client client == 0.
  Proof. intros. apply between_self; auto. Qed.

  Lemma client_distance_symmetric client other :
    (client < client_count space)%nat -> (other < client_count space)%nat ->
    client_distance space client other == client_distance space other client.
  Proof. intros. apply between_symmetric; auto. Qed.

  Lemma distance_via_client client other facility :
    (client < client_count space)%nat -> (other < client_count space)%nat -> (facility < facility_count space)%nat ->
    distance space client facility <= client_distance space client other + distance space other facility.
  Proof. intros. apply between_triangle; auto. Qed.

  Lemma client_distance_via_facility client other facility :
    (client < client_count space)%nat -> (other < client_count space)%nat -> (facility < facility_count space)%nat ->
    client_distance space client other <= distance space client facility + distance space other facility.
  Proof.
    intros.
    unfold distance.
    rewrite (between_symmetric _ lawful (client_place space other)) by auto.
    apply between_triangle; auto.
  Qed.
End Metric.
