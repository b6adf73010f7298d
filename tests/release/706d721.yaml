# Tiny runs of what release 706d721 added. 706d721.json holds what it gave for these, and for those of 9aa9bb5.
added_ensembles: &added [{name: sparse_stack, nonzeros: 2}, countsketch, srtt, srht, coordinates]
defaults: {ensembles: [gaussian, rademacher, exponential, partial_dct], trials: 3, seed: 7}
cases:
  added_draws: {problem: max_singular_value, set: subspace, ensembles: *added,
                params: {ambient_dim: 12, subspace_dim: 3}, sweep: {embedding_dim: [2, 9, 12]}}
  added_l1: {problem: embedding, set: l1_descent_cone, ensembles: *added,
             params: {ambient_dim: 16, sparsity: 2}, sweep: &rows {embedding_dim: "2:16"}}
  formulas: {problem: embedding, set: l1_descent_cone,
             params: {ambient_dim: 20, embedding_dim: delta * ambient_dim, sparsity: rho * embedding_dim},
             sweep: {delta: [0.25, 0.5, 0.75], rho: [0.05, 0.2, 0.25, 0.4, 0.6, 0.9]}}
  first_order_l1: {problem: embedding, set: l1_descent_cone, ensembles: [gaussian, srtt],
                   params: {ambient_dim: 400, sparsity: 40}, sweep: {embedding_dim: {from: 115, to: 150, step: 5}}}
  first_order_nonnegative: {problem: embedding, set: nonnegative_l1_descent_cone, ensembles: gaussian,
                            params: {ambient_dim: 400, sparsity: 50}, sweep: {embedding_dim: {from: 105, to: 130, step: 5}}}
  group: {problem: embedding, set: group_descent_cone,
          params: {ambient_dim: 16, group_size: 2}, sweep: {embedding_dim: "2:16", active_groups: [1, 3]}}
  rectangle: {problem: embedding, set: schatten1_descent_cone, ensembles: [gaussian, coordinates],
              params: {side: 3, other_side: 5, rank: 1}, sweep: {embedding_dim: "5:15"}}
  total_variation: {problem: embedding, set: total_variation_descent_cone, ensembles: [gaussian, rademacher],
                    params: {ambient_dim: 16, jumps: 2}, sweep: *rows}
  race: {problem: recovery, params: {ambient_dim: 32, embedding_dim: 24},
         sweep: {algorithm: [l1, omp, cosamp, iht, amp], sparsity: [1, 2], noise: [0, 0.01]}}
  race_laws: {problem: recovery, sampling: independent, params: {ambient_dim: 16, sparsity: 4},
              sweep: {algorithm: [l1, omp], embedding_dim: [6, 12],
                      coefficients: [signs, ones, normal, uniform, power_law]}, ensembles: [gaussian, haar]}
  detection: {problem: detection, params: {ambient_dim: 16, snr: 4}, sweep: {embedding_dim: [4, 10], sparsity: [1, 16]}}
  separation: {problem: separation, ensembles: [gaussian, countsketch],
               params: &digits {points: digits.csv.gz, labels: digit_labels.txt, classes: [three, five]},
               sweep: {embedding_dim: [5, 15, 30]}}
  separable: {problem: separation, ensembles: gaussian, params: {<<: *digits, with_margin: false},
              sweep: {embedding_dim: "5:20"}}
  subspace_distortion: {problem: subspace_distortion, ensembles: *added, params: {ambient_dim: 16, subspace_dim: 3},
                        sweep: {embedding_dim: [2, 9], orientation: [generic, coordinate]}}
  own_basis: {problem: subspace_distortion, params: {basis: steps.csv}, sweep: {embedding_dim: [12, 24]}}
  heavy_noise: {problem: lasso, params: {predictors: 8, sparsity: 2, noise_dof: 3}, sweep: {samples: [6, 16]}}
  deviation_tail: {problem: deviation_tail, set: basis_vectors, params: {ambient_dim: 16, embedding_dim: 8, constant: 0.5},
                   sweep: {excess: [0, 0.5, 1]}}
  reconstruction: {problem: approximate_reconstruction, params: {ambient_dim: 8}, sweep: {embedding_dim: [2, 5]}}
  searched_condition: {problem: erased_condition, ensembles: gaussian, params: {ambient_dim: 3, rows: 40, erasure_ratio: 0.4}}
  width_l1: {problem: gaussian_width, set: l1_descent_cone, params: &sparse {ambient_dim: 16, sparsity: 2}}
  width_nonnegative: {problem: gaussian_width, set: nonnegative_l1_descent_cone, params: *sparse}
  width_linf: {problem: gaussian_width, set: linf_descent_cone, params: {ambient_dim: 16, saturated: 5}}
  width_group: {problem: gaussian_width, set: group_descent_cone, params: {ambient_dim: 16, group_size: 2, active_groups: 3}}
  width_rectangle: {problem: gaussian_width, set: schatten1_descent_cone, params: {side: 3, other_side: 5, rank: 2}}
  width_subspace: {problem: gaussian_width, set: subspace, params: {ambient_dim: 16, subspace_dim: 3}}
  width_steps: {problem: gaussian_width, set: total_variation_descent_cone, params: {ambient_dim: 16, jumps: 2}}
  own_algorithm: {problem: recovery, params: {ambient_dim: 16, embedding_dim: 8, sparsity: 2, noise: 0.1, jitter: 0.5},
                  sweep: {algorithm: [jittered, omp]}}
  own_problem: {problem: probe, ensembles: [triangular], params: {ambient_dim: 6, power: 2}, sweep: {embedding_dim: [2, 4]}}
  own_cone: {problem: embedding, set: random_sparse, ensembles: [triangular, partial_dct],
             params: {ambient_dim: 8}, sweep: {embedding_dim: "2:8"}}
  own_hull: {problem: min_singular_value, set: cloud, params: {ambient_dim: 8}, sweep: {embedding_dim: [2, 5, 8]}}
  own_width: {problem: gaussian_width, set: cloud, params: {ambient_dim: 8}}
